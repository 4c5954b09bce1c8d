"""The estimator gives the command's results, whatever form X has."""

import html
import json
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

from jfa_pipe import JFA, JFAWarning

TESTDATA = Path(__file__).resolve().parents[2] / "testdata"
NAMES = [f"x{j}" for j in range(30)]
FORMS = {
    "array": lambda x: x,
    "Fortran": np.asfortranarray,
    "lists": lambda x: x.tolist(),
    "CSR": scipy.sparse.csr_array,
    "COO": scipy.sparse.coo_matrix,
    "pandas": lambda x: pd.DataFrame(x, columns=NAMES),
    "unnamed pandas": pd.DataFrame,
    "polars": lambda x: pl.DataFrame(x, schema=NAMES),
    "Arrow": lambda x: pa.table(list(x.T), names=NAMES),
    "with an id": lambda x: pd.DataFrame(x, columns=NAMES).assign(id=range(len(x))),
    "vectors": lambda x: pd.Series(list(x)),
}


@pytest.fixture(scope="module")
def counts():
    groups = np.arange(300) % 3
    return np.random.default_rng(0).poisson(0.3 + 2 * (np.arange(30) % 3 == groups[:, None])).astype(np.float64)


def command(binary, *arguments):
    return json.loads(subprocess.run([binary, *map(str, arguments)], stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_labels_of_the_command(form, counts, binary, tmp_path):
    np.save(tmp_path / "x.npy", counts)
    command(binary, "fit", tmp_path / "x.npy", "-k3", "--tfidf", "--method=auto", "--out", tmp_path / "run")
    want = pd.read_parquet(tmp_path / "run" / "labels.parquet")
    model = JFA(3, tfidf=True).fit(FORMS[form](counts))
    np.testing.assert_array_equal(model.labels_, want["cluster"])
    np.testing.assert_array_equal(model.confidence_, want["confidence"])
    np.testing.assert_array_equal(model.predict(FORMS[form](counts)), model.labels_)
    assert model.components_.shape == (model.cluster_centers_.shape[1], 30)


def test_text_goes_both_ways_between_python_and_the_command(messages, binary, tmp_path):
    texts, file = messages["message"].tolist(), TESTDATA / "messages.csv"
    command(binary, "fit", file, "--text=message", "-k6", "--method=auto", "--out", tmp_path / "theirs")
    ours, theirs = JFA(6).fit(texts), JFA.load(tmp_path / "theirs")
    np.testing.assert_array_equal(ours.labels_, theirs.labels_)
    assert ours.top_features_ == theirs.top_features_
    np.testing.assert_array_equal(theirs.predict(texts), ours.labels_)
    assert ours.predict([]).shape == (0,)
    heaviest = ours.components_[:, ours.vocabulary_["parcel"]].argmax()
    assert "parcel" in ours.top_features_[ours.cluster_centers_[:, heaviest].argmax()]

    ours.save(tmp_path / "ours")
    command(binary, "apply", file, "--text=message", "--model", tmp_path / "ours", "--out", tmp_path / "out.parquet")
    applied = pd.read_parquet(tmp_path / "out.parquet")
    np.testing.assert_array_equal(applied["cluster"], ours.labels_)
    np.testing.assert_array_equal(1 - applied["novelty"], ours.score_samples(texts))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_folder_of_each_format_loads(version):
    model = JFA.load(TESTDATA / f"run-v{version}")
    rows = pd.read_parquet(TESTDATA / f"run-v{version}-input.parquet")
    np.testing.assert_array_equal(model.predict(rows), model.labels_)


def test_save_replaces_nothing_but_a_run(counts, tmp_path):
    model = JFA(3).fit(counts)
    model.save(tmp_path / "run")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        model.save(tmp_path / "run")
    model.save(tmp_path / "run", overwrite=True)
    (tmp_path / "run" / "notes.txt").touch()
    with pytest.raises(FileExistsError, match="notes.txt"):
        model.save(tmp_path / "run", overwrite=True)
    (tmp_path / "run" / "W.parquet").write_bytes(b"PAR1")
    with pytest.raises(ValueError, match="damaged"):
        JFA.load(tmp_path / "run")


def test_a_warning_has_its_code_and_strict_makes_it_an_error():
    noise = np.random.default_rng(0).normal(size=(1000, 20))
    with pytest.warns(JFAWarning) as caught:
        model = JFA(4).fit(noise)
    assert [warning.message.code for warning in caught] == model.summary_["warnings"] == ["no_structure"]
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="no_structure"), warnings.catch_warnings(action="ignore"):
        JFA(4, strict=True).fit(noise)


def test_mistakes_are_value_errors(counts):
    named = JFA(3).fit(FORMS["pandas"](counts))
    for mistake, message in [
        (lambda: JFA(3, method="other").fit(counts), "other"),
        (lambda: JFA(3000).fit(counts), "lower n_clusters"),
        (lambda: JFA(3, stop_words="english").fit(["a text"]), "any language"),
        (lambda: JFA(3).fit([["two", "words"], ["one"]]), "join them"),
        (lambda: JFA(3).fit(["a text", "\ud800"]), "row 1"),
        (lambda: JFA(3).fit(FORMS["polars"](counts).lazy()), "collect"),
        (lambda: JFA(3).fit("one text"), "one string"),
        (lambda: named.predict(FORMS["pandas"](counts)[NAMES[::-1]]), "same order"),
        (lambda: named.predict(["a text"]), "fitted on numbers"),
    ]:
        with pytest.raises(ValueError, match=message):
            mistake()


def test_a_notebook_gets_the_report_in_a_sandbox(messages):
    assert "iframe" not in JFA(6)._repr_html_()
    shown = JFA(6).fit(messages["message"])._repr_mimebundle_()["text/html"]
    assert shown.startswith('<iframe sandbox="allow-scripts"') and shown.count("<") == 2
    assert "<svg" in html.unescape(shown) and "parcel" in shown

"""pandas, DuckDB, NumPy and SciPy write CSV, .npy and .npz. A fit of each must be that of the same table in Parquet."""

import csv
import gzip
import io
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse
from command import Command

ROWS, WIDTH = 40, 24
rng = np.random.default_rng(2)
X = rng.integers(1, 400, (ROWS, WIDTH)) / 4 * (rng.random((ROWS, WIDTH)) < 0.4)
X[:, 0] += 0.5  # The long layout cannot hold a row of zeros.
X[:, -1] = 0  # Only a declared width keeps this feature.
TERMS = ["café", "null", "007", "it's", "a, b", 'say "no"', "x=y", "two\nlines", *(f"t{c}" for c in "abcdefghijklmnop")]
IDS = [f"{i:03}" for i in range(ROWS)]


def make_tables() -> dict[str, pa.Table]:
    used = [np.flatnonzero(x) for x in X]
    values = [x[u] for x, u in zip(X, used, strict=True)]
    terms = [[TERMS[j] for j in u] for u in used]
    pairs = [list(zip(t, v, strict=True)) for t, v in zip(terms, values, strict=True)]
    features: dict[str, dict[str, Any]] = {
        "wide": dict(zip(TERMS, X.T, strict=True)),
        "vector": {"v": list(X)},
        "lists": {"indices": used, "values": values},
        "term lists": {"terms": terms, "counts": values},
        "map": {"v": pa.array(pairs, pa.map_(pa.string(), pa.float64()))},
        "struct": {"v": [{"indices": u, "values": v} for u, v in zip(used, values, strict=True)]},
    }
    tables = {name: pa.table({"id": IDS, **columns}) for name, columns in features.items()}
    rows, cols = np.nonzero(X)
    keys = {"doc": np.array(IDS)[rows], "term": np.array(TERMS)[cols]}
    return tables | {
        "long": pa.table(keys | {"count": X[rows, cols]}),
        "tensor": pa.table(keys | {"slab": cols % 3, "count": X[rows, cols]}),
    }


TABLES = make_tables()


def by_excel(table: pa.Table, path: Path) -> None:
    text = pd.DataFrame(table.to_pydict()).assign(**{"": None}).to_csv(sep=";", decimal=",", index=False)
    blank = ";" * table.num_columns + "\r\n"
    path.write_bytes(f"Counts, by day{blank}{blank}{text}{blank}".encode("cp1252"))


def by_r(table: pa.Table, path: Path) -> None:
    """As write.table does it: quoted text, and a header without a field for the row names."""
    frame = table.to_pandas().rename(index=lambda i: str(i + 1))
    frame.to_csv(path, sep=" ", quoting=csv.QUOTE_NONNUMERIC, index_label=False)


WRITERS: dict[str, Callable[[pa.Table, Path], object]] = {
    "pandas": lambda table, path: table.to_pandas().to_csv(path, compression="gzip"),
    "pandas lists": lambda table, path: pd.DataFrame(table.to_pydict()).to_csv(path, sep="\t", encoding="utf-16"),
    "duckdb": lambda table, path: duckdb.from_arrow(table).write_csv(str(path)),
    "excel": by_excel,
    "r": by_r,
}


def outcome(jfa: Command, *args: object, stdin: bytes = b"") -> list[pa.Table]:
    run = jfa.fit(*args, stdin=stdin)
    return [pq.read_table(run / name) for name in ("labels.parquet", "W.parquet")]


@pytest.mark.parametrize("layout", TABLES)
def test_csv_fits_as_parquet_does(jfa: Command, tmp_path: Path, layout: str) -> None:
    flags = ["--method", "jtkm"] if layout == "tensor" else []
    pq.write_table(TABLES[layout], tmp_path / "x")
    want = pq.read_table(jfa.fit(tmp_path / "x", *flags) / "labels.parquet")
    assert want["id"].to_pylist() == IDS
    for name, write in WRITERS.items():
        write(TABLES[layout], tmp_path / name)
        assert pq.read_table(jfa.fit(tmp_path / name, *flags) / "labels.parquet") == want, name


@pytest.fixture(scope="module")
def reference(jfa: Command, tmp_path_factory: pytest.TempPathFactory) -> list[pa.Table]:
    path = tmp_path_factory.mktemp("formats") / "x"
    pq.write_table(pa.table({"features": list(X)}), path)
    return outcome(jfa, path)


def sparse_saver(kind: str, compressed: bool) -> Callable[[io.BytesIO], object]:
    matrix = scipy.sparse.csr_array(X)
    return lambda f: scipy.sparse.save_npz(f, matrix.asformat(kind), compressed)


SAVERS: dict[str, Callable[[io.BytesIO], object]] = {
    "npy": lambda f: np.save(f, X),
    "half": lambda f: np.save(f, X.astype(">f2")),
    "fortran": lambda f: np.save(f, np.asfortranarray(X, ">f4")),
    "images": lambda f: np.save(f, X.reshape(ROWS, 4, 6)),
    "version 3": lambda f: np.lib.format.write_array(f, X, (3, 0)),
    "savez": lambda f: np.savez(f, X),
    "fortran images": lambda f: np.savez_compressed(f, x=np.asfortranarray(X.reshape(ROWS, 2, 4, 3))),
    "blocks": lambda f: scipy.sparse.save_npz(f, scipy.sparse.bsr_matrix(X, blocksize=(2, 3))),
    "text in parquet": lambda f: pd.DataFrame({"v": [str(x) for x in X.tolist()]}).to_parquet(f),
    **{kind: sparse_saver(kind, i % 2 == 0) for i, kind in enumerate(["csr", "csc", "coo", "dia"])},
}


@pytest.mark.parametrize("name", SAVERS)
def test_arrays_fit_as_parquet_does(jfa: Command, tmp_path: Path, reference: list[pa.Table], name: str) -> None:
    file = io.BytesIO()
    SAVERS[name](file)
    (tmp_path / "x").write_bytes(file.getvalue())
    assert jfa.inspect(tmp_path / "x")["features"] == WIDTH
    assert outcome(jfa, "-", stdin=gzip.compress(file.getvalue())) == reference


@pytest.mark.parametrize("kind", ["?", "u1", ">i2", ">u8"])
def test_integer_arrays(jfa: Command, tmp_path: Path, kind: str) -> None:
    np.save(tmp_path / "x.npy", X.astype(kind))
    assert jfa.inspect(tmp_path / "x.npy")["sum"] == X.astype(kind).sum()


def test_the_arrays_of_an_archive_are_columns(jfa: Command, tmp_path: Path) -> None:
    np.savez(tmp_path / "x.npz", X=X, id=IDS, y=np.arange(ROWS))
    labels = outcome(jfa, tmp_path / "x.npz", "--keep", "y,id")[0]
    assert (labels["id"].to_pylist(), labels["y"].to_pylist()) == (IDS, list(range(ROWS)))


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_savetxt(jfa: Command, tmp_path: Path, reference: list[pa.Table], delimiter: str) -> None:
    np.savetxt(tmp_path / "x", X, delimiter=delimiter)
    assert outcome(jfa, tmp_path / "x")[0] == reference[0]


def test_pickles_and_abridged_vectors_are_refused(jfa: Command, tmp_path: Path) -> None:
    np.save(tmp_path / "x.npy", np.array([{"a": 1}]))
    (tmp_path / "x.pkl").write_bytes(pickle.dumps(X))
    pd.DataFrame({"v": list(np.ones((2, 2000)))}).to_csv(tmp_path / "x.csv")
    for name, cause in {"x.npy": "pickled", "x.pkl": "pickle", "x.csv": "NumPy left out values"}.items():
        assert cause in jfa.refusal(tmp_path / name)


def test_vocabularies(jfa: Command, tmp_path: Path) -> None:
    np.save(tmp_path / "x.npy", X)
    frame = pd.DataFrame({"term": TERMS, "df": np.count_nonzero(X, axis=0)})
    frame.sort_values("df").to_csv(tmp_path / "sorted.csv.gz")
    frame["term"].to_csv(tmp_path / "column.csv", index=False, encoding="cp1252")
    frame["term"].to_json(tmp_path / "terms.json")
    duckdb.from_df(frame).write_csv(str(tmp_path / "duck.tsv"), sep="\t")
    np.save(tmp_path / "terms.npy", TERMS)
    for name in ["sorted.csv.gz", "column.csv", "terms.json", "duck.tsv", "terms.npy"]:
        names = outcome(jfa, tmp_path / "x.npy", "--vocab", tmp_path / name)[1]["feature"].to_pylist()
        assert names[: WIDTH - 1] == TERMS[:-1], name


def test_apply_takes_a_day_whose_terms_are_digits(jfa: Command, tmp_path: Path) -> None:
    train = TABLES["long"].to_pandas().replace({"term": {"ta": "2024"}})
    train.to_csv(tmp_path / "train.csv", index=False)
    day = train[train["term"] == "2024"]
    day.to_csv(tmp_path / "day.csv", index=False)
    day.to_parquet(tmp_path / "day.parquet", index=False)
    run = jfa.fit(tmp_path / "train.csv")
    for name in ["day.csv", "day.parquet"]:
        jfa.run("apply", tmp_path / name, "--model", run, "--out", tmp_path / f"{name}.parquet")
    got, want = (pq.read_table(tmp_path / f"day.{kind}.parquet").to_pydict() for kind in ["csv", "parquet"])
    assert got == want

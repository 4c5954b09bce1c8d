"""Whether confidence, novelty and drift tell a user without labels what the labels would."""

from collections.abc import Sequence
from typing import Any

import corpora
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import suite_sets
from harness import Bench, jfa_pipe
from numpy.typing import NDArray
from page import table
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import confusion_matrix, roc_auc_score
from suite_sets import LabelledSet

SEED = 1
TRAINING_SHARE, NEW_SHARE = 0.7, 0.05
CLASSES_LEFT_OUT = 3
NOVEL = 0.99
LEAST_NEW_ROWS = 20


def flags(labelled: LabelledSet) -> list[object]:
    return ["--method", "auto", "--seed", SEED, *(["--tfidf"] if labelled.is_text else [])]


def right_rows(classes: NDArray[Any], clusters: NDArray[Any]) -> NDArray[np.bool_]:
    """Under the one-to-one match of clusters to classes that accuracy uses."""
    placed = clusters >= 0
    size = max(classes.max(), clusters.max()) + 1
    _, match = linear_sum_assignment(-confusion_matrix(clusters[placed], classes[placed], labels=range(size)))
    right: NDArray[np.bool_] = placed & (match[clusters] == classes)
    return right


def confidence(bench: Bench, labelled: LabelledSet, classes: NDArray[Any]) -> list[float]:
    bench.fit(suite_sets.on_disk(bench, labelled).arguments[0], "-k", labelled.k, *flags(labelled))
    right = right_rows(classes, np.array(bench.column("labels.parquet", "cluster")))
    values = np.array(bench.column("labels.parquet", "confidence"))
    half = np.argsort(-values, kind="stable")[: len(values) // 2]
    return [roc_auc_score(right, values), 100 * (right[half].mean() - right.mean())]


def apply(bench: Bench, rows: pa.Table) -> tuple[NDArray[Any], bool]:
    """The novelty of each row, and whether drift was reported."""
    out = bench.scratch / "applied.parquet"
    path = corpora.write_unlabelled(rows, bench.scratch / "fresh.parquet")
    summary = jfa_pipe("apply", path, "--model", bench.run, "--out", out, "--overwrite").summary
    return pq.read_table(out)["novelty"].to_numpy(), "drift" in summary["warnings"]


def without_class(bench: Bench, labelled: LabelledSet, rows: pa.Table, is_new: NDArray[np.bool_]) -> list[float]:
    rng = np.random.default_rng(int(np.argmax(is_new)))
    old, new = rng.permutation(np.flatnonzero(~is_new)), rng.permutation(np.flatnonzero(is_new))
    training, fresh = np.split(old, [int(TRAINING_SHARE * len(old))])
    path = corpora.write_unlabelled(rows.take(training), bench.scratch / "training.parquet")
    bench.fit(path, "-k", labelled.k - 1, *flags(labelled))

    usual, false_alarm = apply(bench, rows.take(fresh))
    unusual, _ = apply(bench, rows.take(new))
    count = min(len(new), round(len(fresh) * NEW_SHARE / (1 - NEW_SHARE)))
    _, alarm = apply(bench, rows.take(np.r_[new[:count], fresh[: round(count * (1 - NEW_SHARE) / NEW_SHARE)]]))
    found = 100.0 * alarm if count >= LEAST_NEW_ROWS else np.nan
    auc = roc_auc_score(np.r_[np.zeros(len(usual)), np.ones(len(unusual))], np.r_[usual, unusual])
    return [auc, 100 * np.mean(usual > NOVEL), found, 100.0 * false_alarm]


def mean(rows: Sequence[Sequence[float]]) -> list[float]:
    """Of each column, without its NaNs."""
    means: list[float] = np.ma.masked_invalid(rows).mean(axis=0).filled(np.nan).tolist()
    return means


def measure(bench: Bench, labelled: LabelledSet) -> list[float]:
    rows = pq.read_table(labelled.path)
    _, classes, sizes = np.unique(rows["label"].to_numpy(), return_inverse=True, return_counts=True)
    # A class of a handful of rows cannot make 5% of a batch.
    left_out = np.random.default_rng(SEED).permutation(np.flatnonzero(sizes >= np.median(sizes)))[:CLASSES_LEFT_OUT]
    trials = [without_class(bench, labelled, rows, classes == each) for each in left_out]
    return [*confidence(bench, labelled, classes), *mean(trials)]


def by_kind(bench: Bench) -> str:
    sets = suite_sets.listed(bench.suite, bench.quick)
    figures = {each: measure(bench, each) for each in sets}

    def row(name: str, group: Sequence[LabelledSet]) -> list[object]:
        auc, gain, found, novel, alarms, false_alarms = mean([figures[each] for each in group])
        fresh = f"{novel:.1f}%, at most {max(figures[each][3] for each in group):.1f}%"
        drift = "–" if np.isnan(alarms) else f"{alarms:.0f}%"
        return [name, f"{auc:.2f}", f"+{gain:.1f}", f"{found:.2f}", fresh, drift, f"{false_alarms:.0f}%"]

    groups = suite_sets.by_kind(sets) | {"held-out sets": [each for each in sets if each.held_out], "all sets": sets}
    header = [
        *("Kind", "Confidence AUC", "Confident half", "Novelty AUC"),
        *("Fresh rows above 0.99", "Drift found", "False drift"),
    ]
    return table(header, [row(name, group) for name, group in groups.items() if group])

"""The real data sets as tasks: a file for jfa-pipe, and the same numbers in memory for the peers."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from harness import Bench
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from sklearn.metrics import normalized_mutual_info_score
from sklearn.metrics.cluster import contingency_matrix

BBC_FLAGS = ("--row", "doc", "--col", "term", "--value", "count", "--tfidf")


@dataclass(frozen=True)
class Task:
    arguments: tuple[object, ...]  # the input and its flags, without -k
    x: Any
    truth: np.ndarray
    seed: int = 0
    ids: np.ndarray | None = None  # of the rows of x, where the file's order may differ

    @property
    def k(self) -> int:
        return len(np.unique(self.truth))

    def score(self, labels: np.ndarray) -> tuple[float, float]:
        """Accuracy under the best matching of clusters to classes, and NMI, in percent."""
        counts = contingency_matrix(self.truth, labels)
        matched = counts[linear_sum_assignment(counts, maximize=True)].sum()
        return 100 * matched / len(labels), 100 * normalized_mutual_info_score(self.truth, labels)

    def fit(self, bench: Bench, *flags: object) -> tuple[float, float]:
        """Scores jfa-pipe by the code that scores the peers."""
        bench.fit(*self.arguments, "-k", self.k, "--seed", self.seed, *flags)
        return self.score_latest_fit(bench)

    def score_latest_fit(self, bench: Bench) -> tuple[float, float]:
        labels = np.array(bench.column("labels.parquet", "cluster"))
        if self.ids is not None:
            labels = labels[np.argsort(bench.column("labels.parquet", "id"))][np.argsort(np.argsort(self.ids))]
        return self.score(labels)


def term_counts(table: pa.Table) -> csr_matrix:
    """The sparse-lists layout as a matrix without unused columns."""
    indices, values = table["indices"].combine_chunks(), table["values"].combine_chunks()
    counts = csr_matrix((values.values.to_numpy(), indices.values.to_numpy(), indices.offsets.to_numpy()))
    return counts[:, np.flatnonzero(counts.getnnz(axis=0))]


def vectors(table: pa.Table, column: str) -> np.ndarray:
    rows: np.ndarray = table[column].combine_chunks().flatten().to_numpy().reshape(table.num_rows, -1)
    return rows


def pixels(table: pa.Table) -> np.ndarray:
    return vectors(table, "pixels").astype(np.float32)


def write_unlabelled(table: pa.Table, path: Path) -> Path:
    pq.write_table(table.drop_columns("label"), path)
    return path


@cache
def reuters_draws(bench: Bench) -> dict[int, list[Task]]:
    table = pq.read_table(bench.data / "reuters.parquet")
    tasks: dict[int, list[Task]] = {}
    for k, draws in json.loads((bench.data / "reuters-draws.json").read_text()).items():
        for n, classes in enumerate(draws[1:2] if bench.quick else draws):
            part = table.filter(np.isin(table["label"].to_numpy(), classes))
            path = write_unlabelled(part, bench.scratch / f"reuters-{k}-{n}.parquet")
            tasks.setdefault(int(k), []).append(Task((path, "--tfidf"), term_counts(part), part["label"].to_numpy()))
    return tasks


def reuters(bench: Bench) -> Task:
    table = pq.read_table(bench.data / "reuters.parquet")
    return Task((bench.data / "reuters.parquet", "--tfidf"), term_counts(table), table["label"].to_numpy())


def bbc_seeds(bench: Bench) -> list[Task]:
    entries = pq.read_table(bench.data / "bbc.parquet").to_pandas()
    ids, rows = np.unique(entries["doc"], return_inverse=True)
    counts = csr_matrix((entries["count"], (rows, entries["term"].factorize()[0])))
    truth = pq.read_table(bench.data / "bbc-labels.parquet").to_pandas().set_index("doc")["label"].loc[ids].to_numpy()
    arguments = (bench.data / "bbc.parquet", *BBC_FLAGS)
    return [Task(arguments, counts, truth, seed, ids) for seed in range(1 if bench.quick else 5)]


def mnist_draws(bench: Bench, per_digit: int, draws: int) -> list[Task]:
    table = pq.read_table(bench.data / "mnist.parquet")
    digits, tasks = table["label"].to_numpy(), []
    for draw in range(draws):
        rng = np.random.default_rng(draw)
        rows = [rng.permutation(np.flatnonzero(digits == digit))[:per_digit] for digit in np.unique(digits)]
        part = table.take(np.sort(np.concatenate(rows)))
        path = write_unlabelled(part, bench.scratch / f"mnist-{per_digit}-{draw}.parquet")
        tasks.append(Task((path, "--method", "jnks"), pixels(part), part["label"].to_numpy()))
    return tasks

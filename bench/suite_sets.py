"""The suite's labelled sets: what its index says of them, and each one as a task."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import corpora
import numpy as np
import pyarrow.parquet as pq
from corpora import Task
from harness import Bench

INDEX = "index.json"
KINDS = {
    "long": "long text",
    "short": "short text",
    "embedding": "embeddings",
    "image": "images",
    "biology": "biology",
    "table": "tables",
}
# The third of the sets that no default may be tuned on.
HELD_OUT = {"tr41", "la1", "cora", "stackoverflow", "stackoverflow-emb", "coil20", "lymphoma", "segment"}
QUICK = {"tr11", "orl", "wine"}


@dataclass(frozen=True)
class LabelledSet:
    folder: Path
    name: str
    kind: str
    rows: int
    k: int
    credit: str

    @property
    def path(self) -> Path:
        return self.folder / f"{self.name}.parquet"

    @property
    def is_text(self) -> bool:
        return self.kind in ("long", "short")

    @property
    def held_out(self) -> bool:
        return self.name in HELD_OUT

    def in_memory(self) -> Task:
        """The set as the peers get it."""
        table = pq.read_table(self.path)
        x: Any = corpora.term_counts(table) if self.is_text else corpora.vectors(table, "features")
        return Task((), x.astype(np.float64), table["label"].to_numpy())


def listed(folder: Path, quick: bool) -> list[LabelledSet]:
    entries = json.loads((folder / INDEX).read_text(encoding="utf-8"))
    sets = [LabelledSet(folder, *(entry[key] for key in ("name", "kind", "rows", "k", "credit"))) for entry in entries]
    return [each for each in sets if not quick or each.name in QUICK]


def files(folder: Path, quick: bool) -> list[Path]:
    index = folder / INDEX
    return [each.path for each in listed(folder, quick)] if index.is_file() else [index]


@cache
def on_disk(bench: Bench, labelled: LabelledSet) -> Task:
    """The set as jfa-pipe gets it: a copy without the labels."""
    table = pq.read_table(labelled.path)
    path = corpora.write_unlabelled(table, bench.scratch / f"suite-{labelled.name}.parquet")
    return Task((path, "--tfidf") if labelled.is_text else (path,), None, table["label"].to_numpy())


def by_kind(sets: Sequence[LabelledSet]) -> dict[str, list[LabelledSet]]:
    groups: dict[str, list[LabelledSet]] = {}
    for each in sets:
        groups.setdefault(KINDS[each.kind], []).append(each)
    return groups

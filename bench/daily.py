"""Refits of a run on fresh rows, among which a class has come or gone."""

from dataclasses import dataclass
from pathlib import Path

import corpora
import numpy as np
import pyarrow.parquet as pq
import suite_sets
from harness import Bench, jfa_pipe
from page import table
from suite_sets import KINDS, LabelledSet

SETS = ("classic", "la1", "ng20", "agnews", "stackoverflow", "agnews-emb", "usps", "worm", "pendigits", "segment")
QUICK_SET = "tr11"
RARE_SHARE = 0.05
ROOM = 3


@dataclass(frozen=True)
class Refit:
    added: int
    vanished: int
    kept: float  # of the other classes' rows in surviving clusters, the share that stay where the earlier run puts them
    found: float  # of the moving class's rows, the share in new clusters
    pure: float  # of the new clusters' rows, the share from that class

    def cell(self) -> str:
        changes = f"+{self.added} −{self.vanished}, {self.kept:.1%}"
        return f"{changes}, {self.found:.0%} / {self.pure:.0%}" if self.added else changes


class Days:
    """A set's rows, halved at random into yesterday and today. Its second largest class is the one that moves."""

    def __init__(self, bench: Bench, labelled: LabelledSet) -> None:
        self.bench, self.table = bench, pq.read_table(labelled.path)
        self.flags = ("--tfidf",) if labelled.is_text else ()
        _, classes, sizes = np.unique(self.table["label"].to_numpy(), return_inverse=True, return_counts=True)
        self.moving = classes == np.argsort(-sizes, kind="stable")[1]
        self.today = np.random.default_rng(0).random(len(classes)) < 0.5
        self.earlier = bench.scratch / "earlier"

    def write(self, rows: np.ndarray) -> Path:
        return corpora.write_unlabelled(self.table.filter(rows), self.bench.scratch / "day.parquet")

    def fit(self, rows: np.ndarray, k: int) -> None:
        flags = (*self.flags, "--method", "auto", "-k", k)
        jfa_pipe("fit", self.write(rows), *flags, "--out", self.earlier, "--overwrite", "--quiet")

    def refit(self, rows: np.ndarray, k: object) -> Refit:
        path, applied = self.write(rows), self.bench.scratch / "applied.parquet"
        jfa_pipe("apply", path, "--model", self.earlier, "--out", applied, "--overwrite", "--quiet")
        summary = self.bench.fit(path, *self.flags, "--init-from", self.earlier, "-k", k).summary
        added, vanished = summary["new_clusters"], summary["vanished_clusters"]
        before = pq.read_table(applied, columns=["cluster"])["cluster"].to_numpy()
        after, moving = np.array(self.bench.column("labels.parquet", "cluster")), self.moving[rows]
        staying, in_new = ~moving & ~np.isin(before, vanished), np.isin(after, added)
        caught = np.sum(moving & in_new)
        kept = np.mean(before[staying] == after[staying])
        return Refit(len(added), len(vanished), kept, caught / max(moving.sum(), 1), caught / max(in_new.sum(), 1))


def set_row(bench: Bench, labelled: LabelledSet) -> list[object]:
    days, k = Days(bench, labelled), labelled.k
    without = days.today & ~days.moving
    rare = without.copy()
    rare[np.flatnonzero(days.today & days.moving)[: round(without.sum() * RARE_SHARE / (1 - RARE_SHARE))]] = True
    room = f"{k - 2}..{k - 1 + ROOM}"

    days.fit(~days.today & ~days.moving, k - 1)
    refits = [
        days.refit(without, room),
        days.refit(days.today, k),
        days.refit(days.today, room),
        days.refit(rare, room),
    ]
    days.fit(~days.today, k)
    refits += [days.refit(without, k - 1), days.refit(without, room)]
    name = labelled.name + (" †" if labelled.held_out else "")
    return [name, KINDS[labelled.kind], *(refit.cell() for refit in refits)]


def refitting(bench: Bench) -> str:
    names = (QUICK_SET,) if bench.quick else SETS
    sets = [each for each in suite_sets.listed(bench.suite, bench.quick) if each.name in names]
    cases = ["No change, range", "Comes, K + 1", "Comes, range", f"Comes as {RARE_SHARE:.0%}, range"]
    header = ["Set", "Kind", *cases, "Goes, K − 1", "Goes, range"]
    legend = (
        "Each set is halved at random. `--method auto` fits one half, and `--init-from` refits on the other, "
        "while the second largest class comes or goes. The range runs from 2 under the number of classes to "
        f"{ROOM - 1} over it. A cell has the clusters that are new and that vanished; the share of the other classes' "
        "rows in surviving clusters that stay where `apply` of the earlier run puts them; and the share of the class "
        "that is in new clusters / the share of those clusters that it makes up. † is held out."
    )
    return "\n\n".join([legend, table(header, [set_row(bench, each) for each in sets])])

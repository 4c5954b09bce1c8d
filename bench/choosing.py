"""What a range of K costs against the true K, in quality and in time."""

from dataclasses import dataclass

import numpy as np
import suite_sets
from harness import Bench
from page import table
from sklearn.metrics import adjusted_mutual_info_score
from suite_sets import LabelledSet

RANGE, MOST_CLASSES, NEAR = "2..40", 26, 1.5
SEED = 1


@dataclass(frozen=True)
class Choice:
    k: int
    near: bool
    true_ami: float
    chosen_ami: float
    time_ratio: float


def choose(bench: Bench, labelled: LabelledSet) -> Choice:
    task = suite_sets.on_disk(bench, labelled)

    def fit(k: object) -> tuple[int, float, float]:
        done = bench.fit(*task.arguments, "--method", "auto", "--seed", SEED, "-k", k)
        ami = adjusted_mutual_info_score(task.truth, bench.column("labels.parquet", "cluster"))
        return done.summary["clusters"], 100 * ami, done.cpu_seconds

    _, true_ami, one_fit = fit(labelled.k)
    k, chosen_ami, seconds = fit(RANGE)
    return Choice(k, max(k / labelled.k, labelled.k / k) <= NEAR, true_ami, chosen_ami, seconds / one_fit)


def choosing_k(bench: Bench) -> str:
    sets = [each for each in suite_sets.listed(bench.suite, bench.quick) if each.k <= MOST_CLASSES]
    choices = {each: choose(bench, each) for each in sets}

    def total(name: str, group: list[Choice]) -> list[object]:
        means = (f"{np.mean(amis):.1f}" for amis in zip(*((c.true_ami, c.chosen_ami) for c in group), strict=True))
        ratios = [c.time_ratio for c in group]
        near = f"{sum(c.near for c in group)} of {len(group)} within {NEAR} times"
        return [name, "", near, *means, f"median {np.median(ratios):.1f}, at most {max(ratios):.1f}"]

    rows: list[list[object]] = [
        [
            each.name + " †" * each.held_out,
            each.k,
            c.k,
            f"{c.true_ami:.1f}",
            f"{c.chosen_ami:.1f}",
            f"{c.time_ratio:.1f}",
        ]
        for each, c in choices.items()
    ]
    if held_out := [c for each, c in choices.items() if each.held_out]:
        rows.append(total("held out (†)", held_out))
    rows.append(total("all", list(choices.values())))
    return table(["Set", "Classes", "Chosen K", "AMI at the true K", "AMI at the chosen K", "CPU time, in fits"], rows)

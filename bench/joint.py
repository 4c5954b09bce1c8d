"""What the joint iterations do to the suite's clusters: fewer of them, many more, and none of their pull."""

import numpy as np
import suite_sets
from harness import Bench
from page import table
from quality import pair
from suite_sets import LabelledSet

AUTO = ("--method", "auto")
SEED = 1
REFITS = 40


def variants(bench: Bench, labelled: LabelledSet) -> dict[str, tuple[float, float]]:
    task = suite_sets.on_disk(bench, labelled)

    def fit(*flags: object, refits: int = 0) -> tuple[float, float]:
        bench.fit(*task.arguments, "-k", labelled.k, "--seed", SEED, *flags)
        for _ in range(refits):
            bench.fit(*task.arguments, *flags, "--init-from", bench.run)
        return task.score_latest_fit(bench)

    return {
        "defaults: `--method auto`": fit(*AUTO),
        "no `--method`": fit(),
        "`--max-iter 1`": fit(*AUTO, "--max-iter", 1),
        "`--tol 0 --max-iter 200`": fit(*AUTO, "--tol", 0, "--max-iter", 200),
        f"{REFITS} refits in a row": fit(*AUTO, refits=REFITS),
        "`--lambda 0`": fit(*AUTO, "--lambda", 0),
    }


def by_kind(bench: Bench) -> str:
    sets = suite_sets.listed(bench.suite, bench.quick)
    scores = {each: variants(bench, each) for each in sets}
    groups = suite_sets.by_kind(sets) | {"all sets": sets}
    rows = [
        [variant, *(pair(np.array([scores[each][variant] for each in group])) for group in groups.values())]
        for variant in scores[sets[0]]
    ]
    return table(["Run", *groups], rows)

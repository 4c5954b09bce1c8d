"""How good the clusters are: against the peers, and with each part of the defaults taken away."""

from collections.abc import Callable, Sequence
from functools import cache

import corpora
import numpy as np
import peers
from corpora import Task
from harness import CORES, Bench
from joblib import Parallel, delayed
from page import OURS, grouped_bars, table

# A recipe's accuracy and NMI, a row for each task.
Results = dict[str, np.ndarray]

# This share of the default λ leaves the start as it is and no pull to speak of; 0 would change the start too.
NO_PULL = 1e-6
LONG_RUN = ("--tol", 0, "--max-iter", 50)


def compare(bench: Bench, tasks: Sequence[Task], recipes: Callable[[Task], peers.Scores]) -> Results:
    scores = Parallel(CORES)(delayed(recipes)(task) for task in tasks)
    results = {name: np.array([row[name] for row in scores]) for name in scores[0]}
    return results | {OURS: np.array([task.fit(bench) for task in tasks])}


def pair(scores: np.ndarray) -> str:
    return "{:.1f} / {:.1f}".format(*scores.reshape(-1, 2).mean(axis=0))


def text(bench: Bench) -> str:
    draws = corpora.reuters_draws(bench)
    by_k = {f"Reuters K={k}": compare(bench, tasks, peers.text_scores) for k, tasks in draws.items()}
    bbc = compare(bench, corpora.bbc_seeds(bench), peers.text_scores)
    pooled = {name: np.concatenate([results[name] for results in by_k.values()]) for name in bbc}
    columns = by_k | {"Reuters, mean": pooled, "BBC K=5": bbc}

    series = {name: [results[name][:, 0].mean() for results in columns.values()] for name in bbc}
    return "\n\n".join(
        [
            table(["Recipe", *columns], [[name, *(pair(c[name]) for c in columns.values())] for name in bbc]),
            grouped_bars(bench.plots / "benchmark-text.png", "Accuracy on text, %", list(columns), series),
        ]
    )


@cache
def image_tasks(bench: Bench) -> dict[str, list[Task]]:
    small, draws, large = (30, 1, 60) if bench.quick else (200, 10, 10_000)
    return {
        f"MNIST, {small} a digit": corpora.mnist_draws(bench, small, draws),
        "MNIST, all": corpora.mnist_draws(bench, large, 1),
    }


def images(bench: Bench) -> str:
    rows = []
    for name, tasks in image_tasks(bench).items():
        results = compare(bench, tasks, peers.image_scores)
        rows.append([name, *map(pair, results.values())])
    return table(["Images", *results], rows)


def variants(bench: Bench, task: Task) -> peers.Scores:
    defaults = task.fit(bench)
    pull = bench.settings()["lambda"]
    return {
        "defaults": defaults,
        "`--weighting none`": task.fit(bench, "--weighting", "none"),
        "`--lambda 0`": task.fit(bench, "--lambda", 0),
        "the start: `--max-iter 1`": task.fit(bench, "--max-iter", 1),
        "50 iterations": task.fit(bench, *LONG_RUN),
        "50 iterations, the paper's cost": task.fit(bench, *LONG_RUN, "--eta", 0),
        "the same, no joint term": task.fit(bench, *LONG_RUN, "--eta", 0, "--lambda", NO_PULL * pull),
    }


def ablation(bench: Bench) -> str:
    draws = [task for tasks in corpora.reuters_draws(bench).values() for task in tasks]
    sets = {"Reuters draws": draws, "Reuters K=41": [corpora.reuters(bench)], "BBC": corpora.bbc_seeds(bench)}
    scores = {name: [variants(bench, task) for task in tasks] for name, tasks in (sets | image_tasks(bench)).items()}
    rows = [
        [variant, *(pair(np.array([row[variant] for row in column])) for column in scores.values())]
        for variant in scores["BBC"][0]
    ]
    return table(["Run", *scores], rows)

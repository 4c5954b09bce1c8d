"""Our whole process against the peers' time after their imports, and the cost of one iteration."""

import time
from dataclasses import dataclass
from typing import Any

import corpora
import numpy as np
import peers
import pyarrow.parquet as pq
import solvers
from harness import Bench
from page import OURS, cpu_info, ratio_bars, table
from sklearn.preprocessing import normalize
from threadpoolctl import threadpool_limits

RANK = 41
CLOSE_ENOUGH = 1.001
SKLEARN = "scikit-learn"
PLAIN = f"{OURS} `--lambda 0`"
ROUNDS = 5

# For the plot: how many times faster we are.
Ratios = dict[str, float]


@dataclass(frozen=True)
class Iteration:
    name: str
    file: str
    flags: tuple[object, ...]
    rank: int

    def seconds(self, bench: Bench, *flags: object, kernel: str = "") -> float:
        """The mean over a run's trace, so the dearer iterations that reconsider labels count too."""
        count, times = 10 if bench.quick or kernel == "go" else 50, []
        limits = ("--rank", self.rank, "--tol", 0, "--max-iter", count + 1)
        for _ in range(bench.repeats):
            bench.fit(bench.data / self.file, *self.flags, *flags, *limits, kernel=kernel)
            trace = bench.column("trace.parquet", "seconds")
            times.append((trace[-1] - trace[0]) / count)
        return float(min(times))

    def matrix(self, bench: Bench) -> Any:
        if self.file == "mnist.parquet":
            return normalize(corpora.pixels(pq.read_table(bench.data / self.file)))
        return peers.ncut(peers.tfidf(corpora.reuters(bench).x))


ITERATIONS = [
    Iteration("Reuters, rank 41", "reuters.parquet", ("--tfidf", "-k", RANK), RANK),
    Iteration("Reuters, rank 10", "reuters.parquet", ("--tfidf", "-k", 10), 10),
    Iteration("MNIST, rank 60, JNKS", "mnist.parquet", ("--method", "jnks", "-k", 10), 60),
]


def against_peers(bench: Bench) -> str:
    ratios: Ratios = {}
    tuned = [solvers.all_solvers(work.matrix(bench), work.rank, bench.scratch) for work in ITERATIONS]
    tables = [whole_job(bench, ratios), time_to_error(bench, tuned[0], ratios), iterations(bench, tuned, ratios)]
    return "\n\n".join([*tables, ratio_bars(bench.plots / "benchmark-speed.png", "Times faster", ratios)])


def peer_job(bench: Bench, dtype: str, threads: int) -> tuple[float, np.ndarray]:
    with threadpool_limits(threads):
        began = time.perf_counter()
        x = peers.ncut(peers.tfidf(corpora.reuters(bench).x, dtype))
        labels = peers.kmeans(normalize(peers.nmf(x, RANK)[0]), RANK)
        return time.perf_counter() - began, labels


def whole_job(bench: Bench, ratios: Ratios) -> str:
    task = corpora.reuters(bench)
    settings = [(dtype, threads) for dtype in ("float32", "float64") for threads in solvers.THREADS]
    runs = [peer_job(bench, *setting) for setting in settings[: 1 if bench.quick else None]]
    seconds, labels = min(runs, key=lambda run: run[0])
    theirs, ours = task.score(labels)[0], task.fit(bench)[0]
    run = bench.fastest_fit(*task.arguments, "-k", RANK)
    ratio = seconds / run.seconds
    ratios["Whole job, Reuters"] = ratio
    return table(
        ["Whole job, Reuters, K = 41", "Seconds", "Accuracy", "Times faster"],
        [
            [f"{SKLEARN}: ncut NMF + KMeans", f"{seconds:.2f}", f"{theirs:.1f}", ""],
            [f"{OURS}, peak {run.peak_bytes / 1e6:.0f} MB", f"{run.seconds:.2f}", f"{ours:.1f}", f"{ratio:.1f}"],
        ],
    )


def time_to_error(bench: Bench, tuned: dict[str, solvers.Solver], ratios: Ratios) -> str:
    began = time.perf_counter()
    x = ITERATIONS[0].matrix(bench)
    reading = time.perf_counter() - began
    _, model = peers.nmf(x, RANK)
    final = solvers.relative_error(x, model)
    goal = final * (1.01 if bench.quick else CLOSE_ENOUGH)

    def solve(iterations: int) -> tuple[float, float]:
        flags = (*ITERATIONS[0].flags, "--lambda", 0, "--tol", 0, "--max-iter", iterations)
        run = bench.fastest_fit(bench.data / "reuters.parquet", *flags)
        return run.seconds, run.summary["relative_error"]

    ours = solvers.Solver("", solve).seconds_to(goal)
    if ours is None:
        return f"{OURS} did not come within 0.1% of scikit-learn's error, {final:.5f}."
    runs = [(f"{SKLEARN}, to its own stop", (tuned[SKLEARN].solve(model.n_iter_)[0], model.n_iter_))]
    rows: list[list[object]] = [[PLAIN, ours[1], f"{ours[0]:.2f}", ""]]
    for name, solver in tuned.items():
        if reached := solver.seconds_to(goal):
            runs.append((f"{name}, stopped there", reached))
        else:
            rows.append([name, f"over {solvers.ITERATION_LADDER[-1]}", "never gets there", ""])
    for name, (seconds, count) in runs:
        ratio = (reading + seconds) / ours[0]
        ratios[f"Plain NMF: {name}"] = ratio
        rows.append([name, count, f"{reading + seconds:.2f}", f"{ratio:.1f}"])
    return table([f"To within 0.1% of error {final:.5f}", "Iterations", "Seconds", "Times faster"], rows)


def iteration_times(bench: Bench, work: Iteration, rivals: dict[str, solvers.Solver]) -> dict[str, float]:
    """jfa-pipe and scikit-learn take turns, so that a slow spell of the machine cannot favour either."""
    count, repeats = 5 if bench.quick else 20, min(bench.repeats, 2)
    rounds = [
        (work.seconds(bench), work.seconds(bench, "--lambda", 0), rivals[SKLEARN].iteration_seconds(count, repeats))
        for _ in range(1 if bench.quick else ROUNDS)
    ]
    times = dict(zip((OURS, PLAIN, SKLEARN), np.median(rounds, axis=0), strict=True))
    return times | {
        name: solver.iteration_seconds(count, repeats) for name, solver in rivals.items() if name != SKLEARN
    }


def iterations(bench: Bench, tuned: list[dict[str, solvers.Solver]], ratios: Ratios) -> str:
    rows = []
    for work, rivals in zip(ITERATIONS, tuned, strict=True):
        times = iteration_times(bench, work, rivals)
        rows.append([work.name, OURS, f"{1000 * times[OURS]:.2f}", ""])
        rows.append(["", PLAIN, f"{1000 * times[PLAIN]:.2f}", ""])
        for name, solver in rivals.items():
            ratio = times[name] / times[OURS]
            if name == SKLEARN:
                ratios[f"Iteration: {work.name}"] = ratio
            rows.append(["", f"{name} ({solver.setting})", f"{1000 * times[name]:.2f}", f"{ratio:.1f}"])
    return table(["One iteration", "Solver", "Milliseconds", "Times faster"], rows)


def kernel_paths(bench: Bench) -> str:
    features = set(cpu_info("flags").split())
    needs = {"avx512": {"avx512f"}, "avx2": {"avx2", "fma"}, "go": set()}
    rows = []
    for kernel in (name for name, needed in needs.items() if needed <= features):
        job = bench.fastest_fit(bench.data / "reuters.parquet", *ITERATIONS[0].flags, kernel=kernel)
        times = [f"{1000 * work.seconds(bench, kernel=kernel):.2f}" for work in ITERATIONS]
        rows.append([f"`{kernel}`", f"{job.seconds:.2f}", *times])
    return table(["`JFA_KERNEL`", "Whole job, s", *(f"{work.name}, ms" for work in ITERATIONS)], rows)

"""Other NMF solvers, each at the float type and thread count that suit it best on this machine."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import peers
from harness import CORES, ROOT
from scipy.io import mmwrite
from scipy.sparse import issparse
from threadpoolctl import threadpool_limits

THREADS = sorted({1, CORES})
SCRIPTS = {
    "RcppML": ["Rscript", str(ROOT / "bench" / "rcppml.R")],
    "pyplanc": [str(ROOT / ".venv-planc" / "bin" / "python"), str(ROOT / "bench" / "planc.py")],
}
ITERATION_LADDER = (4, 6, 8, 11, 15, 20, 27, 36, 48, 64, 85, 120, 200)


@dataclass(frozen=True)
class Solver:
    setting: str
    # Runs so many iterations, and returns their seconds and the relative error.
    solve: Callable[[int], tuple[float, float]]

    def iteration_seconds(self, iterations: int, repeats: int) -> float:
        """The difference between two runs leaves the start out."""
        short, long = (min(self.solve(n)[0] for _ in range(repeats)) for n in (2, 2 + iterations))
        return (long - short) / iterations if long > short else long / (2 + iterations)

    def seconds_to(self, error: float) -> tuple[float, int] | None:
        """The time and iterations of the shortest run that reaches the error, if any does."""
        for iterations in ITERATION_LADDER:
            seconds, reached = self.solve(iterations)
            if reached <= error:
                return seconds, iterations
        return None


def relative_error(x: Any, model: Any) -> float:
    return float(model.reconstruction_err_ / np.linalg.norm((x.data if issparse(x) else x).astype(np.float64)))


def _scikit_learn(x: Any, rank: int, threads: int, iterations: int) -> tuple[float, float]:
    with threadpool_limits(threads):
        began = time.perf_counter()
        _, model = peers.nmf(x, rank, max_iter=iterations, tol=0)
        return time.perf_counter() - began, relative_error(x, model)


def _script(command: list[str], iterations: int) -> tuple[float, float]:
    done = subprocess.run([*command, str(iterations)], capture_output=True, text=True, check=True)
    seconds, error = done.stdout.splitlines()[-1].split()
    return float(seconds), float(error)


def _on(threads: int) -> str:
    return f"{threads} thread{'s' * (threads > 1)}"


def _fastest(solvers: Iterable[Solver], repeats: int = 1) -> Solver:
    """By the time of an iteration, since the start may prefer other settings."""
    return min(solvers, key=lambda solver: solver.iteration_seconds(10, repeats))


def scikit_learn(x: Any, rank: int) -> Solver:
    solvers = [
        Solver(f"{dtype}, {_on(threads)}", partial(_scikit_learn, x.astype(dtype), rank, threads))
        for dtype in ("float32", "float64")
        for threads in THREADS
    ]
    return _fastest(solvers, repeats=3)


def all_solvers(x: Any, rank: int, scratch: Path) -> dict[str, Solver]:
    """The solvers that run here. The others take sparse float64 input, with a sample in each column."""
    solvers = {"scikit-learn": scikit_learn(x, rank)}
    if not issparse(x):
        return solvers
    mmwrite(path := scratch / "matrix.mtx", x.T)
    for name, script in SCRIPTS.items():
        try:
            solvers[name] = _fastest(
                Solver(_on(threads), partial(_script, [*script, str(path), str(rank), str(threads)]))
                for threads in THREADS
            )
        except (OSError, subprocess.CalledProcessError) as failure:
            print(f"{name} is left out: {getattr(failure, 'stderr', failure)}", file=sys.stderr)
    return solvers

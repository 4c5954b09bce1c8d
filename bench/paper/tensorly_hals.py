"""Time TensorLy's nonnegative HALS PARAFAC on the tensor given as JSON on standard input.

Prints the relative error at which it ends, and its best time to get within the margin of that.
"""

import json
import sys
import time
from typing import Any

import numpy as np
import tensorly
from tensorly.decomposition import non_negative_parafac_hals

REPEATS = 3


def fit(tensor: Any, rank: int, iterations: int) -> tuple[list[float], float]:
    began = time.perf_counter()
    _, errors = non_negative_parafac_hals(tensor, rank, n_iter_max=iterations, random_state=0, return_errors=True)
    return [float(error) for error in errors], time.perf_counter() - began


def main() -> None:
    job = json.load(sys.stdin)
    tensor = np.zeros(job["tensor"]["Dims"])
    np.add.at(tensor, tuple(job["tensor"]["Index"]), job["tensor"]["Values"])
    errors, whole = fit(tensor, job["rank"], 100)
    target = errors[-1] * (1 + job["margin"])
    needed = next(number for number, error in enumerate(errors, start=1) if error <= target)
    # It is told when to stop, and gets whichever float type is faster.
    seconds = min(
        fit(typed, job["rank"], needed)[1] for typed in (tensor, tensor.astype(np.float32)) for _ in range(REPEATS)
    )
    json.dump({"version": tensorly.__version__, "error": errors[-1], "whole": whole, "seconds": seconds}, sys.stdout)


if __name__ == "__main__":
    main()

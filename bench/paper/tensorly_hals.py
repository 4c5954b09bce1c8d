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

DEFAULT_ITERATIONS = 100


def fit(tensor: Any, rank: int, start: str, iterations: int) -> tuple[list[float], float]:
    began = time.perf_counter()
    _, errors = non_negative_parafac_hals(
        tensor, rank, n_iter_max=iterations, init=start, random_state=0, return_errors=True
    )
    return [float(error) for error in errors], time.perf_counter() - began


def main() -> None:
    job = json.load(sys.stdin)
    tensor = np.zeros(job["tensor"]["Dims"])
    np.add.at(tensor, tuple(job["tensor"]["Index"]), job["tensor"]["Values"])
    runs = {start: fit(tensor, job["rank"], start, DEFAULT_ITERATIONS) for start in ("svd", "random")}
    error = min(errors[-1] for errors, _ in runs.values())

    # It is told when to stop, and gets whichever start and float type are fastest.
    times = []
    for start, (errors, _) in runs.items():
        if reached := np.flatnonzero(np.array(errors) <= error * (1 + job["margin"])).tolist():
            times += [fit(tensor.astype(kind), job["rank"], start, reached[0] + 1)[1] for kind in ("f4", "f8")]
    result = {"version": tensorly.__version__, "error": error, "whole": runs["svd"][1], "seconds": min(times)}
    json.dump(result, sys.stdout)


if __name__ == "__main__":
    main()

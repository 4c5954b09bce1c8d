"""How often each warning fires on real sets, on the same sets shuffled, and on noise."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import suite_sets
from harness import Bench
from page import table
from scipy.sparse import csr_matrix, issparse
from suite_sets import LabelledSet

CODES = ("no_structure", "tiny_clusters", "dominant_column", "not_converged")
NOISE_SHAPES = ((200, 5), (2000, 50), (500, 500))
NOISE_K = 5
TERMS = 3000


def shuffled_columns(x: Any, rng: np.random.Generator) -> Any:
    """Each column keeps its values, and hands them to other rows."""
    if not issparse(x):
        return rng.permuted(x, axis=0)
    columns = x.tocsc()
    columns.indices = np.concatenate([rng.choice(x.shape[0], n, replace=False) for n in np.diff(columns.indptr)])
    return columns.tocsr()


def write(x: Any, path: Path) -> Path:
    if issparse(x):
        lists = {"indices": x.indices, "values": x.data.astype(np.float32)}
        columns = {name: pa.ListArray.from_arrays(x.indptr.astype(np.int32), flat) for name, flat in lists.items()}
    else:
        columns = {"features": pa.FixedSizeListArray.from_arrays(x.astype(np.float32).ravel(), x.shape[1])}
    pq.write_table(pa.table(columns), path)
    return path


def codes(bench: Bench, k: int, *arguments: object) -> list[str]:
    fired: list[str] = bench.fit(*arguments, "-k", k, "--method", "auto").summary["warnings"]
    return fired


def codes_for(bench: Bench, k: int, x: Any) -> list[str]:
    return codes(bench, k, write(x, bench.scratch / "alarms.parquet"), *(["--tfidf"] if issparse(x) else []))


def bags_of_words(rng: np.random.Generator) -> Iterator[csr_matrix]:
    """Documents from one Zipf distribution: long or short, and of equal or log-normal lengths."""
    weights = 1 / np.arange(1, TERMS + 1)
    for length, spread in ((100, 0), (100, 1), (10, 0.5)):
        lengths = np.ceil(length * rng.lognormal(0, spread, 2000)).astype(int)
        yield csr_matrix(rng.multinomial(lengths, weights / weights.sum()))


def row(name: str, runs: list[list[str]]) -> list[object]:
    return [name, len(runs), *(sum(code in fired for fired in runs) for code in CODES)]


def exceptions(real: dict[LabelledSet, list[str]], shuffled: dict[LabelledSet, list[str]]) -> str:
    warned = [f"{each.name} (`{'`, `'.join(fired)}`)" for each, fired in real.items() if fired]
    missed = [each.name for each, fired in shuffled.items() if "no_structure" not in fired]
    return (
        f"Real sets with a warning: {', '.join(warned) or 'none'}. "
        f"Shuffled sets without `no_structure`: {', '.join(missed) or 'none'}."
    )


def warnings_fired(bench: Bench) -> str:
    rng, sets = np.random.default_rng(0), suite_sets.listed(bench.suite, bench.quick)
    real = {each: codes(bench, each.k, *suite_sets.on_disk(bench, each).arguments) for each in sets}
    shuffled = {each: codes_for(bench, each.k, shuffled_columns(each.in_memory().x, rng)) for each in sets}
    noise = {
        "Gaussian noise": [rng.normal(size=shape) for shape in NOISE_SHAPES],
        "uniform noise": [rng.random(shape) for shape in NOISE_SHAPES],
        "bag-of-words noise": list(bags_of_words(rng)),
    }
    rows = [
        row("the suite's sets", list(real.values())),
        row("the same, each column shuffled", list(shuffled.values())),
        *(row(name, [codes_for(bench, NOISE_K, x) for x in inputs]) for name, inputs in noise.items()),
    ]
    return "\n\n".join([table(["Input", "Fits", *(f"`{code}`" for code in CODES)], rows), exceptions(real, shuffled)])

"""A table with a column of each awkward type, and the files that come of keeping them."""

import datetime as dt
import uuid
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from command import Command

ROWS = 12
VECTORS = list(np.random.default_rng(4).integers(1, 9, (ROWS, 4)).astype(float))


def cycled(values: list, kind: pa.DataType | None = None) -> pa.Array:
    """Three values and a null, over and over."""
    return pa.array([*values, None] * (ROWS // 4), kind)


SCALARS = {
    "flag": cycled([True, False, True]),
    "int8": cycled([-128, 127, 0], pa.int8()),
    "int64": cycled([-(2**63), 2**63 - 1, 0]),
    "uint8": cycled([255, 1, 128], pa.uint8()),
    "uint32": cycled([2**32 - 1, 1, 2**31], pa.uint32()),
    "uint64": cycled([2**64 - 1, 1, 2**63], pa.uint64()),
    "half": cycled(list(np.array([-2.5, -0.5, 3], np.float16)), pa.float16()),
    "float": cycled([-2.5, -0.5, float("-inf")], pa.float32()),
    "double": cycled([-1e300, 1e-300, float("inf")]),
    "text": cycled(["é", "", "z"]),
    "bytes": cycled([b"\xff", b"\x01\x02", b"\x7f"]),
    "category": cycled(["b", "c", "a"], pa.dictionary(pa.int8(), pa.string())),
    "decimal": cycled([Decimal("-0.01"), Decimal("-300.5"), Decimal("1.28")], pa.decimal128(9, 2)),
    "uuid": cycled([uuid.UUID(int=i).bytes for i in (2**127, 1, 5)], pa.uuid()),
    "date": cycled([dt.date(1969, 1, 2), dt.date(2024, 2, 29), dt.date(1970, 1, 1)]),
    "time": cycled([dt.time(1, 2, 3, 4), dt.time(0), dt.time(23)]),
    "naive": cycled([-1, 10**15, 0], pa.timestamp("us")),
    "zoned": cycled([-1, 10**12, 0], pa.timestamp("ms", "UTC")),
    "nanos": cycled([-1000, 1_700_000_000 * 10**9, 0], pa.timestamp("ns")),
    "no_text": pa.nulls(ROWS, pa.string()),
    "no_number": pa.nulls(ROWS, pa.float64()),
    "nothing": pa.nulls(ROWS),
}
NESTED = {
    "words": cycled([["a", None, "a"], [], ["b"]]),
    "record": cycled([{"n": 1, "s": "x"}, {"n": None, "s": "x"}, {"n": 2, "s": None}]),
    "tally": cycled([[("a", 1)], [("a", 2), ("b", None)], []], pa.map_(pa.string(), pa.int32())),
}


def outputs(jfa: Command, source: Path, names: list[str]) -> list[Path]:
    """labels.parquet and apply's output, in one folder with the run's other tables."""
    run, keep = jfa.fit(source, "--features=v", "--keep", ",".join(names)), ",".join(names)
    jfa.run("apply", source, "--model", run, "--keep", keep, "--out", run / "applied.parquet")
    return [run / "labels.parquet", run / "applied.parquet"]


def outputs_keeping(jfa: Command, folder: Path, columns: dict[str, pa.Array]) -> list[Path]:
    pq.write_table(pa.table({"v": VECTORS, **columns}), folder / "input.parquet")
    return outputs(jfa, folder / "input.parquet", list(columns))


def every_table(jfa: Command, folder: Path) -> list[Path]:
    """Each kind of table that a run may hold, and apply's output."""
    rng = np.random.default_rng(5)
    doc = np.repeat(np.arange(60), 8)
    terms = {"doc": doc, "term": [f"é{t}" for t in doc % 3 * 10 + rng.integers(0, 12, doc.size)], "count": doc % 2 + 1}
    pq.write_table(pa.table(terms | {"topic": (doc % 3).astype(str)}), folder / "terms")
    pq.write_table(pa.table(terms | {"slab": rng.integers(0, 3, doc.size)}), folder / "tensor")
    pq.write_table(pa.table({"v": list(rng.random((60, 6)))}), folder / "dense")
    jfa.run("fit", folder / "terms", "--tfidf", "--truth=topic", "-k", "2..3", "--out", folder / "run")
    jfa.run("apply", folder / "terms", "--model", folder / "run", "--out", folder / "run" / "applied.parquet")
    runs = [folder / "run", jfa.fit(folder / "tensor"), jfa.fit(folder / "dense", "--method=jnks")]
    files = [file for run in runs for file in sorted(run.glob("*.parquet"))]
    assert {"labels", "H", "W", "B", "clusters", "bases", "confusion", "scores"} <= {f.stem for f in files}
    return files

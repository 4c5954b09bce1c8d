"""What goes in beside the matrix comes out unchanged, for every tool that reads it."""

import datetime as dt
import io
import os
import subprocess
import sys
import uuid
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy
from PIL import Image

ROWS = 12
X = np.random.default_rng(2).integers(1, 9, (ROWS, 4)).astype(float)
EPOCH = dt.datetime(2024, 3, 1, tzinfo=dt.UTC)
SCALARS = {
    "int8": pa.array(range(-6, 6), pa.int8()),
    "uint64": pa.array([2**64 - 1 - i for i in range(ROWS)], pa.uint64()),
    "float32": pa.array(np.arange(ROWS, dtype=np.float32) / 3),
    "string": pa.array([f"ü{i}" for i in range(ROWS)]),
    "large string": pa.array([f"ü{i}" for i in range(ROWS)], pa.large_string()),
    "category": pa.array([f"c{i}" for i in range(ROWS)], pa.dictionary(pa.int8(), pa.string())),
    "binary": pa.array([bytes([255, i]) for i in range(ROWS)]),
    "uuid": pa.array([uuid.UUID(int=i).bytes for i in range(ROWS)], pa.uuid()),
    "date": pa.array([dt.date(1969, 12, 20 + i) for i in range(ROWS)]),
    "zoned": pa.array([EPOCH + dt.timedelta(hours=i) for i in range(ROWS)], pa.timestamp("us", "Europe/Paris")),
    "naive": pa.array(range(ROWS), pa.timestamp("ns")),
    "duration": pa.array(range(ROWS), pa.duration("ms")),
    "decimal": pa.array([Decimal(i - 6) * 10**20 / 7 // 1 for i in range(ROWS)], pa.decimal128(30, 2)),
}


@pytest.mark.parametrize("kind", SCALARS)
def test_ids_keep_their_type(jfa, tmp_path, kind):
    ids, path = pa.table({"id": SCALARS[kind]})["id"], tmp_path / "x"
    rows, cols = np.nonzero(X)
    long = pa.table({"row": ids.take(rows), "col": cols, "value": X.ravel()})
    for table in pa.table({"id": ids, "v": list(X)}), long:
        for write in pq.write_table, write_stream:
            write(table, path)
            out = pq.read_table(jfa.fit(path) / "labels.parquet")["id"]
            assert (out.type, out.to_pylist()) == (ids.type, ids.to_pylist())


def write_stream(table, path):
    with pa.ipc.new_stream(path, table.schema) as writer:
        writer.write_table(table, max_chunksize=5)


def test_kept_columns_with_nulls_and_nesting(jfa, tmp_path):
    kept = {
        "flag": [True, None, False],
        "text": ["", None, "b"],
        "grid": [[[1, None], [], None], None, []],
        "record": [{"a": [{"b": "x"}, None], "c": None}, None, {"a": None, "c": 2.5}],
        "nothing": [None, None, None],
    }
    table = pa.table({"v": list(X), **{name: values * 4 for name, values in kept.items()}})
    for write in pq.write_table, write_stream, lambda table, path: pl.from_arrow(table).write_parquet(path):
        write(table, tmp_path / "x")
        labels = pq.read_table(jfa.fit(tmp_path / "x", *[f"--keep={name}" for name in kept]) / "labels.parquet")
        assert labels.select(list(kept)).to_pylist() == table.select(list(kept)).to_pylist()


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(ROWS),
        pd.RangeIndex(100, 100 - 2 * ROWS, -2),
        pd.RangeIndex(5, 5 + ROWS, name="n"),
        pd.Index(np.arange(ROWS) ** 2),
        pd.Index(list("abcdefghijkl"), name="letter"),
        pd.date_range("2024-01-01", periods=ROWS),
    ],
    ids=lambda index: f"{type(index).__name__}-{index[0]}",
)
def test_the_pandas_index_is_the_id(jfa, tmp_path, index):
    frame = pd.DataFrame(X, index=index, columns=list("pqrs"))
    # Part 10 sorts before part 2, so row numbers would be wrong ids.
    frame[:5].to_parquet(tmp_path / "part-2.parquet")
    frame[5:].to_parquet(tmp_path / "part-10.parquet")
    assert jfa.inspect(tmp_path)["features"] == 4
    assert list(pd.read_parquet(jfa.fit(tmp_path) / "labels.parquet")["id"]) == [*index[5:], *index[:5]]


def test_default_indexes_of_several_parts_become_row_numbers(jfa, tmp_path):
    for name in "ab":
        pd.DataFrame({"v": list(X)}).to_parquet(tmp_path / name)
    assert list(pd.read_parquet(jfa.fit(tmp_path) / "labels.parquet")["id"]) == list(range(2 * ROWS))


def test_every_tool_reads_the_output(jfa, tmp_path):
    pq.write_table(pa.table({"id": SCALARS["string"], "v": list(X)}), tmp_path / "x")
    run = jfa.fit(tmp_path / "x")
    jfa.run("apply", tmp_path / "x", "--model", run, "--out", tmp_path / "applied.parquet")
    files = [*run.glob("*.parquet"), tmp_path / "applied.parquet"]
    assert {"labels", "H", "W", "clusters", "trace"} <= {file.stem for file in files}
    for file in files:
        expected = pq.read_table(file).to_pylist()
        assert expected
        assert pl.read_parquet(file).to_dicts() == expected
        assert pa.table(duckdb.read_parquet(str(file))).to_pylist() == expected
        assert pa.Table.from_pandas(pd.read_parquet(file)).to_pylist() == expected
    stream = jfa.run("apply", tmp_path / "x", "--model", run, "--out", "-").stdout
    assert pa.ipc.open_stream(stream).read_all().to_pylist() == expected
    assert pl.read_ipc_stream(stream).to_dicts() == expected


@pytest.mark.parametrize(
    ("format", "mode"), [("PNG", "RGB"), ("PNG", "LA"), ("PNG", "1"), ("JPEG", "L"), ("JPEG", "RGB")]
)
def test_images_are_as_grey_as_pillow_makes_them(jfa, tmp_path, format, mode):
    file = io.BytesIO()
    Image.fromarray(np.random.default_rng(3).integers(60, 200, (16, 24, 3), np.uint8)).convert(mode).save(file, format)
    pq.write_table(pa.table({"image": [{"bytes": file.getvalue(), "path": "a"}, None]}), tmp_path / "x")
    seen, grey = jfa.inspect(tmp_path / "x"), np.asarray(Image.open(file).convert("L"), float)
    assert (seen["rows"], seen["features"]) == (2, grey.size)
    assert seen["sum"] == pytest.approx(grey.sum(), rel=0.005 * (format == "JPEG"))


def test_the_suggested_conversion_works(jfa, tmp_path):
    scipy.io.mmwrite(tmp_path / "x.mtx", scipy.sparse.coo_matrix(X))
    command = jfa.refusal(tmp_path / "x.mtx").splitlines()[-1]
    env = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    subprocess.run(command, shell=True, cwd=tmp_path, env=env, check=True)
    seen = jfa.inspect(tmp_path / "data.parquet")
    assert (seen["rows"], seen["features"], seen["sum"]) == (*X.shape, X.sum())


@pytest.mark.skipif("JFA_SHARED" not in os.environ, reason="JFA_SHARED names the folder that holds parquet-testing")
def test_numeric_columns_of_parquet_testing(jfa):
    checked = 0
    for file in Path(os.environ["JFA_SHARED"], "parquet-testing").glob("*.parquet"):
        table = pa.table(duckdb.read_parquet(str(file))) if "map_schema" in file.name else pq.read_table(file)
        for name, kind in zip(table.column_names, table.schema.types, strict=True):
            if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
                values = np.array([float(v or 0) for v in table[name].to_pylist()], np.float32)
                seen = jfa.inspect(file, "--features", name)
                assert (seen["rows"], seen["nnz"]) == (len(values), np.count_nonzero(values))
                assert seen["sum"] == pytest.approx(values.sum(dtype=float), rel=1e-12)
                checked += 1
    assert checked > 20

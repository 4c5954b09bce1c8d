"""A tool reads back its own types from the columns that it had kept."""

import datetime as dt
from pathlib import Path

import duckdb
import fastparquet
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import Command
from kept import ROWS, VECTORS, cycled, outputs


def repeated(values: list, dtype: object) -> pd.Series:
    return pd.Series([*values, None] * (ROWS // 4), dtype=dtype)


SIZES = pd.CategoricalDtype(["tiny", "small", "medium", "large"], ordered=True)
FRAME = pd.DataFrame(
    {
        "size": repeated(["large", "small", "medium"], SIZES),
        "colour": repeated(["red", "blue", "red"], pd.CategoricalDtype(["green", "blue", "red"])),
        "month": repeated(["2024-01", "1960-02", "2024-03"], "period[M]"),
        "account": repeated([2**53 + 1, -1, 0], "Int64"),
        "small": repeated([255, 1, 0], "UInt8"),
        "share": repeated([0.5, 1, 0], "Float32"),
        "flag": repeated([True, False, True], "boolean"),
        "name": repeated(["a", "", "é"], "string"),
        "plain": repeated(["a", "", "é"], "str"),
        "arrow": repeated([2**53 + 1, -1, 0], "int64[pyarrow]"),
        "day": repeated([dt.date(2024, 1, d) for d in (1, 2, 3)], object),
        "wait": repeated([1, 2, 3], "timedelta64[ns]"),
        "seen": repeated(["2024-01-01 00:00:00.000000001"] * 3, "datetime64[ns, Europe/Paris]"),
    }
)
INTERVALS = {
    "band": pd.interval_range(0, ROWS, closed="left"),
    "stay": pd.interval_range(pd.Timestamp("2024-01-01", tz="Europe/Paris"), periods=ROWS),
}


@pytest.mark.parametrize("written_as", ["parquet", "feather", "parts", "row groups"])
def test_pandas_dtypes(jfa: Command, tmp_path: Path, written_as: str) -> None:
    kept, source = FRAME.assign(**INTERVALS), tmp_path / "input"
    frame = kept.assign(v=VECTORS)
    if written_as == "feather":
        frame.to_feather(source)
    elif written_as == "parts":
        source.mkdir()
        frame[:1].to_parquet(source / "0.parquet")
        frame[1:].to_parquet(source / "1.parquet")
    else:
        frame.to_parquet(source, row_group_size=1 if written_as == "row groups" else None)
    files = outputs(jfa, source, list(kept))
    stream = jfa.run("apply", source, "--model", files[0].parent, "--keep", ",".join(kept), "--out", "-").stdout
    for got in *map(pd.read_parquet, files), pa.ipc.open_stream(stream).read_pandas():
        pd.testing.assert_frame_equal(got[list(kept)], kept, check_exact=True)
    assert fastparquet.ParquetFile(files[0]).to_pandas()["account"][0] == 2**53 + 1


def test_pandas_dtypes_in_a_long_table(jfa: Command, tmp_path: Path) -> None:
    rows, cols = np.nonzero(VECTORS)
    FRAME.iloc[rows].assign(row=rows, col=cols, value=np.ravel(VECTORS)).to_parquet(tmp_path / "long", index=False)
    run = jfa.fit(tmp_path / "long", "--keep", ",".join(FRAME))
    pd.testing.assert_frame_equal(pd.read_parquet(run / "labels.parquet")[list(FRAME)], FRAME, check_exact=True)


@pytest.mark.parametrize(
    "index",
    [pd.period_range("2024-01", periods=ROWS, freq="M"), pd.Index(range(ROWS), dtype="Int32")],
    ids=["period", "Int32"],
)
def test_an_index_keeps_its_dtype_as_the_id(jfa: Command, tmp_path: Path, index: pd.Index) -> None:
    pd.DataFrame({"v": VECTORS}, index=index).to_parquet(tmp_path / "input")
    ids = pd.read_parquet(jfa.fit(tmp_path / "input") / "labels.parquet")["id"]
    pd.testing.assert_series_equal(ids, pd.Series(index, name="id"))


def test_parts_widen_a_nullable_dtype_but_do_not_mix_periods(jfa: Command, tmp_path: Path) -> None:
    for part, (n, dtype, unit) in enumerate([(1, "Int8", "M"), (2**53 + 1, "Int64", "D")]):
        columns = {"n": repeated([n] * 3, dtype), "when": repeated(["2024-01"] * 3, f"period[{unit}]")}
        pd.DataFrame({"v": VECTORS, **columns}).to_parquet(tmp_path / f"{part}.parquet")
    got = pd.read_parquet(outputs(jfa, tmp_path, ["n"])[0])["n"]
    assert (got.dtype, got[ROWS]) == ("Int64", 2**53 + 1)
    assert '"when"' in jfa.refusal(tmp_path, "--keep=when")


def test_polars_enum(jfa: Command, tmp_path: Path) -> None:
    size = pl.Series("size", ["large", "small", None] * 4, pl.Enum(["tiny", "small", "large"]))
    pl.DataFrame({"v": np.array(VECTORS), "size": size}).write_parquet(tmp_path / "input")
    for file in outputs(jfa, tmp_path / "input", ["size"]):
        got = pl.read_parquet(file)["size"]
        assert (got.dtype, got.to_list()) == (size.dtype, size.to_list())


def test_duckdb_types(jfa: Command, tmp_path: Path) -> None:
    kept = {
        "wait": "interval '1 month 2 days 3 seconds' * i",
        "opens": "timetz '12:30:00+00'",
        "closes": "time '18:00:00'",
        "waits": "[interval 1 day * i]",
        "shift": "{'opens': timetz '01:00:00+00', 'key': uuid '00000000-0000-0000-0000-000000000001'}",
    }
    source, columns = tmp_path / "input.parquet", ", ".join(f"{sql} as {name}" for name, sql in kept.items())
    duckdb.sql(f"copy (select [i % 3, i % 5, 1] as v, {columns} from range({ROWS}) t(i)) to '{source}'")
    shown = ", ".join(f"typeof({name}), {name}::text" for name in kept)
    for file in outputs(jfa, source, list(kept)):
        got, want = (duckdb.execute(f"select {shown} from '{path}'").fetchall() for path in (file, source))
        assert got == want
        assert got[1][:4] == ("INTERVAL", "1 month 2 days 00:00:03", "TIME WITH TIME ZONE", "12:30:00+00")


def test_int96_timestamps(jfa: Command, tmp_path: Path) -> None:
    ends = cycled([dt.datetime(9999, 12, 31), dt.datetime(1, 1, 1), dt.datetime(2024, 3, 1, 12, 0, 0, 1)])
    table, source = pa.table({"v": VECTORS, "end": ends, "fine": cycled([1, 2, 3], pa.timestamp("ns"))}), tmp_path / "x"
    pq.write_table(table, source, use_deprecated_int96_timestamps=True, store_schema=False)
    for file in outputs(jfa, source, ["end"]):
        assert pq.read_table(file)["end"].combine_chunks() == ends
    assert b"INT96" not in jfa.run("inspect", source, "--keep=end").stderr
    assert b'"fine" holds INT96' in jfa.run("inspect", source, "--keep=fine").stderr


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(1000, 1000 + ROWS, name="row_key"), pd.RangeIndex(ROWS)], ids=["named", "default"]
)
def test_a_range_index_lost_to_partitioning(jfa: Command, tmp_path: Path, index: pd.RangeIndex) -> None:
    frame = pd.DataFrame({"v": VECTORS, "part": list("ab") * 6, "n": list("abcdefghijkl")}, index=index)
    frame.to_parquet(tmp_path / "lost", partition_cols=["part"])
    frame.to_parquet(tmp_path / "stored", partition_cols=["part"], index=True)
    warning = jfa.run("inspect", tmp_path / "lost").stderr.decode()
    assert warning.count("is lost") == 1
    assert (index.name or "pandas index") in warning
    assert b"is lost" not in jfa.run("inspect", tmp_path / "lost", "--id=n").stderr
    assert b"is lost" not in jfa.run("inspect", tmp_path / "stored").stderr


def test_the_arrays_of_duckdb_1_2_1(jfa: Command, tmp_path: Path) -> None:
    path = tmp_path / "input.parquet"
    duckdb.sql(f"copy (select [i, 2]::float[2] as v, [i, 3]::float[2] as w from range({ROWS}) t(i)) to '{path}'")
    data = path.read_bytes()
    start = len(data) - 8 - int.from_bytes(data[-8:-4], "little")
    footer = data[start:-8].replace(b"\x04list", b"\x05array")  # that version's name for the repeated group
    path.write_bytes(data[:start] + footer + len(footer).to_bytes(4, "little") + b"PAR1")
    assert pa.types.is_struct(pq.read_schema(path).field("v").type.value_type)
    pq.write_table(pq.read_table(path), tmp_path / "copy.parquet")
    for file in path, tmp_path / "copy.parquet":
        seen = jfa.inspect(file, "--features=v")
        assert (seen["rows"], seen["features"], seen["sum"]) == (ROWS, 2, 90)
    assert pq.read_table(outputs(jfa, path, ["w"])[0])["w"][1].as_py() == [1, 3]

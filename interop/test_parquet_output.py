"""Other tools read the Parquet that is written, and may rely on its statistics and checksums."""

import math
import re
from pathlib import Path

import duckdb
import fastparquet
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from command import Command
from kept import NESTED, SCALARS, cycled, every_table, outputs, outputs_keeping


@pytest.fixture(scope="module")
def awkward(jfa: Command, tmp_path_factory: pytest.TempPathFactory) -> list[Path]:
    return outputs_keeping(jfa, tmp_path_factory.mktemp("awkward"), SCALARS | NESTED)


def chunks(file: Path, name: str) -> list[pq.ColumnChunkMetaData]:
    footer = pq.read_metadata(file)
    at = [footer.schema.column(i).path.split(".")[0] for i in range(footer.num_columns)].index(name)
    return [footer.row_group(g).column(at) for g in range(footer.num_row_groups)]


def by_fastparquet(file: Path, columns: list[str] | None = None) -> pd.DataFrame:
    with file.open("rb") as opened:
        return fastparquet.ParquetFile(opened).to_pandas(columns)


def test_every_tool_reads_every_table(jfa: Command, tmp_path: Path) -> None:
    for file in every_table(jfa, tmp_path):
        table = pq.read_table(file, page_checksum_verification=True)
        assert table.num_rows
        assert pl.read_parquet(file).to_dicts() == table.to_pylist()
        assert pa.table(duckdb.read_parquet(str(file))).to_pylist() == table.to_pylist()
        assert pa.Table.from_pandas(by_fastparquet(file)).to_pylist() == table.to_pylist()
        assert re.fullmatch(r"jfa-pipe version \d+\.\d+\.\d+ \(build \w+\)", pq.read_metadata(file).created_by)


def test_kept_columns_read_as_they_did_in_the_input(awkward: list[Path], tmp_path: Path) -> None:
    source, names = tmp_path / "source.parquet", [*SCALARS, *NESTED]
    pq.write_table(pa.table(SCALARS | NESTED), source)
    flat = [name for name in SCALARS if name != "category"]
    for file in awkward:
        assert pq.read_table(file, columns=names).to_pylist() == pq.read_table(source).to_pylist()
        assert pq.read_schema(file).field("text").type == pa.string()
        assert pl.read_parquet(file, columns=names).to_dicts() == pl.read_parquet(source).to_dicts()
        assert pa.table(duckdb.read_parquet(str(file))).select(names) == pa.table(duckdb.read_parquet(str(source)))
        pd.testing.assert_frame_equal(by_fastparquet(file, flat), by_fastparquet(source, flat), check_dtype=False)


def test_statistics_are_those_that_pyarrow_computes(awkward: list[Path], tmp_path: Path) -> None:
    source = tmp_path / "source.parquet"
    pq.write_table(pa.table(SCALARS | NESTED), source)
    for name in [*SCALARS.keys() - {"nothing"}, *NESTED]:
        got, want = (chunks(file, name)[0].statistics for file in (awkward[0], source))
        assert (got.has_min_max, got.null_count) == (want.has_min_max, want.null_count), name
        assert not want.has_min_max or (got.min, got.max) == (want.min, want.max), name


def test_filters_find_every_value(awkward: list[Path]) -> None:
    file = awkward[1]
    for name in SCALARS.keys() - {"half", "uuid", "category"}:
        for value in pc.unique(SCALARS[name].drop_null()):
            rows = SCALARS[name].to_pylist().count(value.as_py())
            assert pq.read_table(file, filters=pc.field(name) == value).num_rows == rows, name
            one = pa.table({name: [value]})
            assert (
                pl.scan_parquet(file).filter(pl.col(name) == pl.lit(pl.DataFrame(one)[name]).first()).collect().height
                == rows
            )
            query = f'select count(*) from \'{file}\' where "{name}" = (select "{name}" from one)'
            assert duckdb.execute(query).fetchall() == [(rows,)], name


def test_zeros_nans_and_long_text(jfa: Command, tmp_path: Path) -> None:
    columns = {
        "zero": cycled([0.0, 0.0, 0.0]),
        "minus_zero": cycled([-0.0, -0.0, -0.0], pa.float32()),
        "nan": cycled([1.0, math.nan, 2.0]),
        "long": cycled(["a", "z" * 5000, "b"]),
    }
    file = outputs_keeping(jfa, tmp_path, columns)[0]
    for name in "zero", "minus_zero":
        bounds = chunks(file, name)[0].statistics
        assert (str(bounds.min), str(bounds.max)) == ("-0.0", "0.0")
    for name in "nan", "long":
        bounds = chunks(file, name)[0].statistics
        assert (bounds.has_min_max, bounds.null_count) == (False, 3)
    assert duckdb.execute(f"select count(*) from '{file}' where nan > 5").fetchall() == [(3,)]


def test_a_changed_byte_fails_the_checksum(awkward: list[Path], tmp_path: Path) -> None:
    chunk = chunks(awkward[0], "text")[0]
    for end in chunk.data_page_offset, chunk.dictionary_page_offset + chunk.total_compressed_size:
        data = bytearray(awkward[0].read_bytes())
        data[end - 1] ^= 1
        (tmp_path / "damaged").write_bytes(data)
        with pytest.raises(OSError, match="CRC"):
            pq.read_table(tmp_path / "damaged", page_checksum_verification=True)


def test_dictionaries_give_way_to_plain_pages(jfa: Command, tmp_path: Path) -> None:
    rows = 40_000
    number = np.arange(rows)
    texts = {
        "few": [f"kind {i % 300}" if i % 7 else None for i in number],
        "unique": [f"row {i}" for i in number],
        "growing": [f"{i if i > 20_000 else 0}" for i in number],
        "shrinking": [f"{i if i < 20_000 else 0:01000}" for i in number],
        "late": [None if i < 10_000 else "x" for i in number],
    }
    vectors = pa.FixedSizeListArray.from_arrays(np.random.default_rng(6).random(2 * rows), 2)
    pq.write_table(pa.table({"v": vectors, **texts}), tmp_path / "input")
    file = outputs(jfa, tmp_path / "input", list(texts))[1]
    for g in 0, -1:
        assert [chunks(file, name)[g].has_dictionary_page for name in texts] == [True, False, True, False, True]
    want = pa.table(texts)
    assert pq.read_table(file, columns=list(texts), page_checksum_verification=True) == want
    assert pa.table(duckdb.read_parquet(str(file))).select(list(texts)) == want
    assert pl.read_parquet(file, columns=list(texts)).to_dict(as_series=False) == texts
    assert pa.Table.from_pandas(by_fastparquet(file, list(texts))).to_pydict() == texts
    groups = pq.ParquetFile(file)
    assert groups.num_row_groups > 1
    for g in range(groups.num_row_groups):
        for name in "id", "f0", "few", "unique":
            bounds, real = chunks(file, name)[g].statistics, pc.min_max(groups.read_row_group(g, [name])[name])
            assert {"min": bounds.min, "max": bounds.max} == real.as_py()
    assert duckdb.execute(f"select id from '{file}' where \"unique\" = 'row 39999'").fetchall() == [(39999,)]

"""Spark itself reads every output."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import Command
from kept import NESTED, SCALARS, cycled, every_table, outputs, outputs_keeping

pytestmark = pytest.mark.orchestration

# Spark has no type for these, and reads them as they are stored.
STORED = {"half": pa.binary(2), "uuid": pa.binary(16), "time": pa.int64(), "nanos": pa.int64()}


@pytest.fixture(scope="module")
def spark(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Any]:
    from pyspark.sql import SparkSession

    settings = {
        "spark.ui.enabled": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.sql.session.timeZone": "Asia/Tokyo",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.hadoop.parquet.page.verify-checksum.enabled": "true",
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        session = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
        yield session
        session.stop()


def test_every_table(spark: Any, jfa: Command, tmp_path: Path) -> None:
    for file in every_table(jfa, tmp_path):
        assert spark.read.parquet(str(file)).toArrow().to_pylist() == pq.read_table(file).to_pylist()


def test_kept_types(spark: Any, jfa: Command, tmp_path: Path) -> None:
    known = {name: values for name, values in (SCALARS | NESTED).items() if name not in STORED}
    inferred = spark.read.parquet(str(outputs_keeping(jfa, tmp_path, known)[0]))
    assert inferred.select(*known).toArrow().to_pylist() == pa.table(known).to_pylist()
    for file in outputs_keeping(jfa, tmp_path, SCALARS | NESTED):
        told = spark.read.parquet(str(file))
        assert told.select(*known).schema == inferred.select(*known).schema
        want = pa.table(known | {name: SCALARS[name].view(kind) for name, kind in STORED.items()})
        assert told.select(*want.column_names).toArrow().to_pylist() == want.to_pylist()
    for condition in (
        "text = 'é'",
        "uint64 > 9223372036854775808",
        "uint32 = 1",
        "decimal < -1",
        "nanos > 0",
        "time = 0",
    ):
        assert told.where(condition).count() == 3, condition


def test_other_types_that_spark_lacks(spark: Any, jfa: Command, tmp_path: Path) -> None:
    columns = {
        "huge": cycled([Decimal(1)] * 3, pa.decimal256(50, 0)),
        "stamps": cycled([[1]] * 3, pa.list_(pa.timestamp("ns", "UTC"))),
        "clock": cycled([5] * 3, pa.time32("ms")),
    }
    row = spark.read.parquet(str(outputs_keeping(jfa, tmp_path, columns)[0])).first()
    assert (int.from_bytes(row.huge), row.stamps, row.clock) == (1, [1], 5)
    source = tmp_path / "duckdb.parquet"
    kept = "interval 2 day as wait, timetz '00:00:01+00' as opens"
    duckdb.sql(f"copy (select [i % 3, i % 5, 1] as v, {kept} from range(12) t(i)) to '{source}'")
    row = spark.read.parquet(str(outputs(jfa, source, ["wait", "opens"])[0])).first()
    assert (row.wait[4], row.opens) == (2, 10**6)


def test_its_own_timestamps_stay_the_same_instants(spark: Any, jfa: Command, tmp_path: Path) -> None:
    end = "if(id = 0, timestamp'9999-12-31 00:00:00', timestamp'2024-03-01 12:00:00') as until"
    spark.range(12).selectExpr("id", "array(id % 3, id % 5, 1) as v", end).write.parquet(str(tmp_path / "input"))
    assert pq.read_metadata(next((tmp_path / "input").glob("part-*"))).schema.column(2).physical_type == "INT96"
    for file in outputs(jfa, tmp_path / "input", ["until"]):
        shown = spark.read.parquet(str(file)).selectExpr("cast(until as string)").take(2)
        assert [row[0] for row in shown] == [str(dt.datetime(9999, 12, 31)), "2024-03-01 12:00:00"]


def test_it_trusts_the_bounds_of_strings(spark: Any, jfa: Command, tmp_path: Path) -> None:
    created_by = pq.read_metadata(outputs_keeping(jfa, tmp_path, {"text": SCALARS["text"]})[0]).created_by
    parquet = spark.sparkContext._jvm.org.apache.parquet
    binary = getattr(parquet.schema, "PrimitiveType$PrimitiveTypeName").BINARY
    assert not parquet.CorruptStatistics.shouldIgnoreStatistics(created_by, binary)

"""Writes testdata/spark with real Spark: python testdata/make_spark.py (needs pyspark, numpy and Java).

Row i holds the value cell(i, j) at feature j, in several layouts. The first part has Spark's
defaults; the second has version 2 pages and Hadoop's LZ4.
"""

import shutil
import tempfile
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path

from pyspark.ml.linalg import Vectors
from pyspark.sql import Row, SparkSession

ROWS, FEATURES, HASH_STEP = 40, 12, 1_500_000


def cell(i: int, j: int) -> float:
    return float((i + 2 * j) % 5) if (i + j) % 3 == 0 else 0.0


def row(i: int) -> Row:
    used = [j for j in range(FEATURES) if cell(i, j)]
    values = [cell(i, j) for j in used]
    dense = Vectors.dense([cell(i, j) for j in range(FEATURES)])
    return Row(
        id=f"doc-{i:02}",
        seen=datetime(2024, 1, 1, tzinfo=UTC) + timedelta(hours=i),
        price=Decimal(i - 20) / 4,
        features=dense if i % 4 == 0 else Vectors.sparse(FEATURES, used, values),
        hashed=Vectors.sparse(2**24, [j * HASH_STEP for j in used], values),
        indices=used,
        values=values,
        terms={f"t{j:02}": cell(i, j) for j in used},
    )


def main() -> None:
    spark = (
        SparkSession.builder.master("local[1]")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .getOrCreate()
    )
    out = Path(__file__).with_name("spark")
    out.mkdir(exist_ok=True)
    parts = [("snappy", "v1", range(ROWS // 2)), ("lz4", "v2", range(ROWS // 2, ROWS))]
    for number, (codec, version, rows) in enumerate(parts):
        with tempfile.TemporaryDirectory() as scratch:
            frame = spark.createDataFrame([row(i) for i in rows]).coalesce(1)
            frame.write.option("parquet.writer.version", version).parquet(scratch, "overwrite", compression=codec)
            (written,) = Path(scratch).glob("part-*.parquet")
            shutil.copy(written, out / f"part-{number}.{codec}.parquet")
            shutil.copy(Path(scratch) / "_SUCCESS", out)
    spark.stop()


if __name__ == "__main__":
    main()

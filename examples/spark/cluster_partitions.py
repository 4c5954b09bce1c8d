"""Fit on a sample of Spark's own vectors, then label every partition in parallel.

Usage: python cluster_partitions.py articles.parquet WORK_FOLDER

On a cluster, WORK_FOLDER must be mounted on the driver and the executors, and
jfa-pipe must be on their PATH.
"""

import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

import pyarrow as pa
from pyspark.ml.feature import CountVectorizer, RegexTokenizer
from pyspark.sql import SparkSession


def send(batches: Iterator[pa.RecordBatch], schema: pa.Schema, pipe: IO[bytes]) -> None:
    with pipe, pa.ipc.new_stream(pipe, schema) as stream:
        for batch in batches:
            stream.write_batch(batch)


def label_partition(model: str, batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Stream one partition through one `jfa-pipe apply`."""
    first = next(batches, None)
    if first is None:
        return
    command = ["jfa-pipe", "apply", "-", "--model", model, "--out", "-", "--threads", "1", "--quiet"]
    # A thread does the sending, or both pipes would fill and wait for each other.
    with (
        ThreadPoolExecutor(1) as sender,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process,
    ):
        assert process.stdin and process.stdout
        sent = sender.submit(send, chain([first], batches), first.schema, process.stdin)
        for batch in pa.ipc.open_stream(process.stdout):
            yield batch.select(["id", "cluster", "distance"])
        # A stream that stops between two batches looks complete: only the exit code tells.
        if process.wait() != 0:
            raise subprocess.CalledProcessError(process.returncode, command)
        sent.result()


def main(source: str, folder: str) -> None:
    work = Path(folder).resolve()
    spark = (
        SparkSession.builder.master("local[2]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .getOrCreate()
    )
    words = RegexTokenizer(inputCol="text", outputCol="words", pattern=r"\W+").transform(spark.read.parquet(source))
    counter = CountVectorizer(inputCol="words", outputCol="features", minDF=2).fit(words)
    counts = counter.transform(words).select("id", "features")
    counts.repartition(4).write.mode("overwrite").parquet(str(work / "vectors"))
    vectors = spark.read.parquet(str(work / "vectors"))

    vectors.sample(0.5, seed=1).write.mode("overwrite").parquet(str(work / "sample"))
    (work / "vocab.txt").write_text("\n".join(counter.vocabulary), encoding="utf-8")
    command = ["jfa-pipe", "fit", "sample", "--vocab", "vocab.txt", "--tfidf", "-k", "6", "--out", "run", "--overwrite"]
    subprocess.run(command, cwd=work, check=True)

    columns = f"id {vectors.schema['id'].dataType.simpleString()}, cluster int, distance float"
    labels = vectors.mapInArrow(partial(label_partition, str(work / "run")), columns)
    labels.write.mode("overwrite").parquet(str(work / "labels"))

    topics = spark.read.parquet(str(work / "run/clusters.parquet")).select("cluster", "top_features")
    sizes = spark.read.parquet(str(work / "labels")).groupBy("cluster").count()
    sizes.join(topics, "cluster").orderBy("cluster").show(truncate=70)
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])

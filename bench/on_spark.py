"""The Spark estimator beside MLlib, and beside a single machine."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import corpora
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from corpora import Task
from harness import BINARY, CORES, ROOT, Bench, jfa_pipe
from page import table
from scipy.sparse import csr_matrix

CLUSTERS, LENGTH, FILE_ROWS = 20, 100, 62_500
SMALL_SAMPLE = 2000


@contextmanager
def session() -> Iterator[Any]:
    from pyspark.sql import SparkSession

    package = str(ROOT / "python")
    sys.path.insert(0, package)
    os.environ.update(JFA_PIPE_BIN=str(BINARY), PYTHONPATH=package, PYSPARK_PYTHON=sys.executable)
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1")
    settings = {"spark.driver.memory": "10g", "spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false"}
    spark = SparkSession.builder.master(f"local[{CORES}]").config(map=dict(settings)).getOrCreate()
    try:
        yield spark
    finally:
        spark.stop()


def write_vectors(x: csr_matrix, folder: Path) -> Path:
    """Writes rows in the form of Spark's sparse vectors, with their numbers as ids."""
    folder.mkdir()
    for first in range(0, x.shape[0], FILE_ROWS):
        part = x[first : first + FILE_ROWS].sorted_indices()
        rows, offsets = part.shape[0], part.indptr.astype(np.int32)
        fields = {
            "type": np.zeros(rows, np.int8),
            "size": np.full(rows, x.shape[1], np.int32),
            "indices": pa.ListArray.from_arrays(offsets, part.indices.astype(np.int32)),
            "values": pa.ListArray.from_arrays(offsets, part.data.astype(np.float64)),
        }
        vectors = pa.StructArray.from_arrays(list(fields.values()), list(fields))
        pq.write_table(pa.table({"id": first + np.arange(rows), "features": vectors}), folder / f"{first:09}.parquet")
    return folder


def read_vectors(spark: Any, folder: Path) -> Any:
    from pyspark.ml.linalg import VectorUDT
    from pyspark.sql.types import LongType, StructType

    return spark.read.schema(StructType().add("id", LongType()).add("features", VectorUDT())).parquet(str(folder))


def labels_of(labelled: Any) -> np.ndarray:
    got = labelled.select("id", "prediction").toArrow()
    labels: np.ndarray = got.sort_by("id")["prediction"].to_numpy()
    return labels


def agreement(a: np.ndarray, b: np.ndarray) -> str:
    return f"{Task((), None, a).score(b)[0]:.1f}"


def mllib_kmeans(frame: Any) -> Callable[[], Any]:
    from pyspark.ml.clustering import KMeans
    from pyspark.ml.feature import IDF, Normalizer

    weighted = IDF(inputCol="features", outputCol="tfidf").fit(frame).transform(frame)
    rows = Normalizer(inputCol="tfidf", outputCol="unit").transform(weighted)
    model = KMeans(k=CLUSTERS, featuresCol="unit", seed=0).fit(rows)
    return lambda: model.transform(rows)


def mllib_lda(frame: Any) -> Callable[[], Any]:
    from pyspark.ml.clustering import LDA
    from pyspark.ml.functions import vector_to_array
    from pyspark.sql.functions import col

    model = LDA(k=CLUSTERS, seed=0).fit(frame)
    largest = "int(array_position(shares, array_max(shares))) - 1 AS prediction"
    shares = vector_to_array(col("topicDistribution"))
    return lambda: model.transform(frame).withColumn("shares", shares).selectExpr("id", largest)


def against_mllib(bench: Bench) -> str:
    documents, corpus = 20_000 if bench.quick else 1_000_000, bench.scratch / "corpus.parquet"
    shape = ("--rows", documents, "-k", CLUSTERS, "--length", LENGTH, "--vocab-out", bench.scratch / "terms.txt")
    jfa_pipe("synth", *shape, "--out", corpus, "--overwrite")
    counts = pq.read_table(corpus)
    truth = Task((), None, counts["label"].to_numpy())
    folder = write_vectors(corpora.term_counts(counts), bench.scratch / "vectors")
    del counts
    with session() as spark:
        from jfa_pipe.spark import JFA

        frame, received = read_vectors(spark, folder), {}

        def ours(rows: Any) -> Callable[[], Any]:
            model = JFA(k=CLUSTERS, tfidf=True).fit(rows)
            received[model.summary["rows"]] = model.bytes_received
            return lambda: model.transform(rows)

        ours(frame.where(f"id < {documents // 10}"))  # which also warms up the JVM for all three
        times, rows = [], []
        for name, fit in {"jfa-pipe": ours, "MLlib KMeans": mllib_kmeans, "MLlib LDA": mllib_lda}.items():
            began = time.monotonic()
            transform = fit(frame)
            fitted = time.monotonic() - began
            labels = labels_of(transform())
            times.append(time.monotonic() - began)
            scores = " / ".join(f"{score:.1f}" for score in truth.score(labels))
            rows.append([name, f"{fitted:.0f}", f"{times[-1]:.0f}", f"{times[-1] / times[0]:.1f}", scores])
    sent = [[f"{n:,}", len(sizes), *(f"{size / 1e6:.1f}" for size in sizes[:3])] for n, sizes in received.items()]
    return "\n\n".join(
        [
            table(["", "Seconds to fit", "To fit and label", "Ratio", "Accuracy / NMI"], rows),
            table(["Documents", "Passes", "MB to the driver: counts", "Sample", "Each later pass"], sent),
        ]
    )


def against_one_machine(bench: Bench) -> str:
    reuters = corpora.reuters(bench)
    classes, sizes = np.unique(reuters.truth, return_counts=True)
    largest = classes[np.argsort(-sizes, kind="stable")]
    sets = {f"Reuters, {k} largest topics": (reuters.x[np.isin(reuters.truth, largest[:k])], k, True) for k in (5, 10)}
    sets["BBC"] = (corpora.bbc_seeds(bench)[0].x, 5, True)
    sets["MNIST"] = (csr_matrix(corpora.pixels(pq.read_table(bench.data / "mnist.parquet"))), 10, False)
    rows = []
    with session() as spark:
        from jfa_pipe.spark import JFA

        for n, (name, (x, k, tfidf)) in enumerate(list(sets.items())[: 1 if bench.quick else None]):
            folder = write_vectors(x, bench.scratch / f"set-{n}")
            bench.fit(folder, "-k", k, "--method", "auto", f"--tfidf={tfidf}")
            single, frame = np.array(bench.column("labels.parquet", "cluster")), read_vectors(spark, folder)
            fits = [JFA(k=k, tfidf=tfidf, **more) for more in ({}, {"idCol": ""}, {"sampleRows": SMALL_SAMPLE})]
            shuffled = frame.repartition(3)
            rows.append([name, *(agreement(single, labels_of(fit.fit(shuffled).transform(frame))) for fit in fits)])
    return table(["Labels that agree, %", "Defaults", "Without ids", f"`sampleRows={SMALL_SAMPLE}`"], rows)

"""Fits on real executor processes. The unmarked test is CI's; scripts/test-orchestration runs the rest."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

pytest.importorskip("pyspark")
pytestmark = pytest.mark.skipif(not shutil.which("java"), reason="Spark needs Java")

from pyspark.ml import Pipeline, PipelineModel  # noqa: E402
from pyspark.ml.feature import CountVectorizer  # noqa: E402
from pyspark.sql import SparkSession  # noqa: E402

from jfa_pipe.spark import JFA, JFAModel  # noqa: E402

REPO = Path(__file__).resolve().parents[2]
# Once armed, it lets the next task of a pass do all its work and then die.
FLAKY = """#!/bin/sh
"{real}" "$@" || exit
[ "$2" != sum ] || ! rmdir "$0.armed" 2>/dev/null
"""


@pytest.fixture(scope="module")
def command(binary, tmp_path_factory):
    flaky = tmp_path_factory.mktemp("spark") / "jfa-pipe"
    flaky.write_text(FLAKY.format(real=binary))
    flaky.chmod(0o755)
    return flaky


@pytest.fixture(scope="module")
def spark(command):
    with pytest.MonkeyPatch.context() as patch:
        variables = {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable, "JFA_PIPE_BIN": str(command)}
        for name, value in (variables | {"PYTHONPATH": str(REPO / "python")}).items():
            patch.setenv(name, value)
        settings = {
            "spark.driver.host": "127.0.0.1",
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.executor.memory": "768m",
            "spark.executorEnv.PYTHONPATH": str(REPO / "python"),
            "spark.sql.execution.arrow.maxRecordsPerBatch": "400",
            "spark.worker.dir": str(command.parent),
        }
        session = SparkSession.builder.master("local-cluster[2,1,768]").config(map=settings).getOrCreate()
        yield session
        session.stop()


def run(command, *arguments, given=b""):
    return subprocess.run([command, *map(str, arguments)], input=given, stdout=subprocess.PIPE, check=True).stdout


def blobs(folder, rows):
    """Writes three groups of vectors with ids, and returns the file and the groups."""
    rng = np.random.default_rng(0)
    groups = rng.choice(3, rows, p=[0.5, 0.3, 0.2])
    x = rng.random((rows, 60)) + (np.arange(60) % 3 == groups[:, None])
    pq.write_table(pa.table({"id": np.arange(rows), "features": x.tolist()}), path := folder / f"{rows}.parquet")
    return path, groups


def fit_in_one_process(command, path, folder, *flags):
    table, rows = pq.read_table(path), pa.BufferOutputStream()
    with pa.ipc.new_stream(rows, table.schema) as stream:
        stream.write_table(table)
    step, sums = ("shard", "step", "--work", folder, "--out", folder / "run", "--method", "auto", *flags), b""
    while task := json.loads(run(command, *step, given=sums)).get("task"):
        sums = run(command, "shard", "sum", given=Path(task).read_bytes() + rows.getvalue().to_pybytes())
    return folder / "run"


def assert_same_model(a, b):
    for file in ("W.parquet", "clusters.parquet"):
        pd.testing.assert_frame_equal(pd.read_parquet(a / file), pd.read_parquet(b / file), atol=1e-5)


def test_a_fit_outlasts_a_failed_task_and_an_empty_partition(spark, command, tmp_path):
    path, groups = blobs(tmp_path, 2000)
    frame = spark.read.parquet(str(path))
    frame = frame.where("id % 3 = 0").union(frame.where("id > 1e9 or rand() < 0")).union(frame.where("id % 3 > 0"))
    assert 0 in frame.rdd.mapPartitions(lambda rows: [sum(1 for _ in rows)]).collect()
    (armed := command.with_suffix(".armed")).mkdir()

    model = JFA(k=3, sampleRows=300).fit(frame)

    assert not armed.exists()
    model.save_run(tmp_path / "run")
    assert_same_model(tmp_path / "run", fit_in_one_process(command, path, tmp_path / "one", "-k3", "--sample-rows=300"))
    costs = pd.read_parquet(tmp_path / "run" / "trace.parquet")["cost"]
    assert len(costs) > 1 and costs.is_monotonic_decreasing
    assert model.summary["rows"] == len(groups)
    got = model.transform(frame).drop("features").toPandas().sort_values("id")
    assert list(got.columns) == ["id", "prediction", "confidence", "novelty"]
    assert got["prediction"].tolist() == groups.tolist()


@pytest.mark.orchestration
def test_neither_the_split_nor_the_rows_change_what_the_driver_gets(spark, tmp_path):
    estimator = JFA(k=3, method="jnks", rank=6, sampleRows=300, idCol="")
    few, many = (spark.read.parquet(str(blobs(tmp_path, rows)[0])) for rows in (2000, 16000))
    whole, split, large = (estimator.fit(frame) for frame in (few, few.repartition(18), many))
    whole.save_run(tmp_path / "whole")
    split.save_run(tmp_path / "split")
    assert_same_model(tmp_path / "whole", tmp_path / "split")
    assert large.bytes_received[:3] == pytest.approx(whole.bytes_received[:3], rel=0.2)


@pytest.mark.orchestration
def test_a_pipeline_of_sparse_vectors_is_saved_and_loaded(spark, command, tmp_path):
    documents = spark.read.parquet(str(REPO / "testdata" / "topics.parquet"))
    words = documents.selectExpr("id", "label", "map_keys(terms) AS words")
    counter = CountVectorizer(inputCol="words", outputCol="counts").fit(words)
    stage = JFA(k=6, featuresCol="counts", tfidf=True, featureNames=counter.vocabulary, noveltyCol="")
    Pipeline(stages=[counter, stage]).save(str(tmp_path / "unfitted"))
    Pipeline.load(str(tmp_path / "unfitted")).fit(words).save(str(tmp_path / "fitted"))
    fitted = PipelineModel.load(str(tmp_path / "fitted"))
    model = fitted.stages[-1]

    assert isinstance(model, JFAModel)
    assert any("telescope" in features for features in model.top_features)
    got = fitted.transform(words.repartition(3)).toPandas().sort_values("id", ignore_index=True)
    assert list(got.columns) == ["id", "label", "words", "counts", "prediction", "confidence"]
    counter.transform(words).select("id", "counts").write.parquet(str(tmp_path / "counts"))
    run(command, "fit", tmp_path / "counts", "--tfidf", "-k6", "--method=auto", "--out", tmp_path / "single")
    want = pd.read_parquet(tmp_path / "single" / "labels.parquet")
    assert got["prediction"].tolist() == want["cluster"].tolist()
    assert got["confidence"].tolist() == want["confidence"].tolist()
    model.save_run(tmp_path / "run")
    run(command, "report", tmp_path / "run", "--out", tmp_path / "run.html")
    with pytest.raises(FileExistsError):
        model.save_run(tmp_path / "run")


@pytest.mark.orchestration
def test_unusable_rows_are_a_value_error(spark):
    for rows, kind, message in [
        ([([1.0, 2.0],), ([float("nan"), 1.0],)], "array<double>", "partition 1.*NaN"),
        ([([1.0, 2.0],), ([1.0],)], "array<double>", "one length"),
        ([], "array<double>", "no rows"),
        ([("text",)], "string", "CountVectorizer"),
    ]:
        with pytest.raises(ValueError, match=message):
            JFA(k=2).fit(spark.createDataFrame(spark.sparkContext.parallelize(rows, 2), f"features {kind}"))

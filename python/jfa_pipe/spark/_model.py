"""The fitted model: an ordinary run, which labels DataFrames and is stored with Spark's pipelines."""

import json
import os
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.ml import Model
from pyspark.ml.util import DefaultParamsReader, DefaultParamsWriter, MLReadable, MLReader, MLWritable, MLWriter
from pyspark.sql import DataFrame
from pyspark.sql.types import FloatType, IntegerType, StructField, StructType

from jfa_pipe.spark import _executor
from jfa_pipe.spark._params import Columns
from jfa_pipe.spark._run import Run, write_run


class JFAModel(Model, Columns, MLReadable["JFAModel"], MLWritable):
    """Adds the columns prediction, confidence and novelty. A row with no usable feature gets the cluster -1."""

    def __init__(self, run: Run | None = None) -> None:
        super().__init__()
        self._run = run or {}
        #: The bytes that each pass of the fit sent to the driver; empty after loading.
        self.bytes_received: list[int] = []

    @property
    def summary(self) -> dict[str, Any]:
        """The command's summary of the fit, with the codes of its warnings."""
        summary: dict[str, Any] = json.loads(self._run["model.json"])["summary"]
        return summary

    @property
    def top_features(self) -> list[list[str]]:
        """The features that set each cluster apart."""
        table = pq.read_table(pa.BufferReader(self._run["clusters.parquet"]), columns=["top_features"])
        features: list[list[str]] = table["top_features"].to_pylist()
        return features

    def save_run(self, path: str | os.PathLike[str]) -> None:
        """Write an ordinary run folder on the driver, whole or not at all. The folder must be new or empty."""
        if "://" in os.fspath(path):
            raise ValueError(f"save_run writes a local folder, not {path}; copy it from there, or use save()")
        target = Path(path).resolve()
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise FileExistsError(f"{path} exists; remove it, or choose another path")
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".jfa-pipe-", dir=target.parent) as work:
            (staged := Path(work, "run")).mkdir()
            write_run(self._run, staged)
            staged.replace(target)

    def _transform(self, dataset: DataFrame) -> DataFrame:
        names = self.getPredictionCol(), self.getOrDefault(self.confidenceCol), self.getOrDefault(self.noveltyCol)
        outputs = {ours: name for ours, name in zip(("cluster", "confidence", "novelty"), names, strict=True) if name}
        if taken := {name.lower() for name in outputs.values()} & {name.lower() for name in dataset.columns}:
            raise ValueError(f"the column {min(taken)!r} exists; drop it, or give the model another name for its own")
        added = [
            StructField(name, IntegerType() if ours == "cluster" else FloatType()) for ours, name in outputs.items()
        ]
        context = dataset.sparkSession.sparkContext
        threads = int(context.getConf().get("spark.task.cpus", "1"))
        label = partial(
            _executor.label_partition, context.broadcast(self._run), self._features(dataset), outputs, threads
        )
        return dataset.mapInArrow(label, StructType([*dataset.schema.fields, *added]))

    def write(self) -> MLWriter:
        return _Writer(self)

    @classmethod
    def read(cls) -> MLReader["JFAModel"]:
        return _Reader()


class _Writer(MLWriter):
    def __init__(self, model: JFAModel) -> None:
        super().__init__()
        self.model = model

    def saveImpl(self, path: str) -> None:
        DefaultParamsWriter.saveMetadata(self.model, path, self.sc)
        files = self.sparkSession.createDataFrame(list(self.model._run.items()), "name string, content binary")
        files.coalesce(1).write.parquet(f"{path}/data")


class _Reader(MLReader[JFAModel]):
    def load(self, path: str) -> JFAModel:
        files = self.sparkSession.read.parquet(f"{path}/data").collect()
        model = JFAModel({row["name"]: bytes(row["content"]) for row in files})
        metadata = DefaultParamsReader.loadMetadata(path, self.sc)
        model._resetUid(metadata["uid"])
        DefaultParamsReader.getAndSetParams(model, metadata)
        return model


# A saved pipeline names its stages' classes, so those names must not move with the files.
JFAModel.__module__ = "jfa_pipe.spark"

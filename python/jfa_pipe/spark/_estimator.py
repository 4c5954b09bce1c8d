"""The estimator: its parameters, as the command's flags."""

from typing import Any

from pyspark import keyword_only
from pyspark.ml import Estimator
from pyspark.ml.param import TypeConverters
from pyspark.ml.util import DefaultParamsReadable, DefaultParamsWritable
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from jfa_pipe.spark._driver import fit
from jfa_pipe.spark._model import JFAModel
from jfa_pipe.spark._params import Columns, param

_FLAGS = {
    "k": "clusters",
    "method": "method",
    "tfidf": "tfidf",
    "log2": "log2",
    "weighting": "weighting",
    "rank": "rank",
    "subspaceDim": "subspace-dim",
    "lambda_": "lambda",
    "maxIter": "max-iter",
    "tol": "tol",
    "restarts": "restarts",
    "seed": "seed",
    "strict": "strict",
    "sampleRows": "sample-rows",
}


def _clusters(value: Any) -> int | str:
    return value if isinstance(value, str) else TypeConverters.toInt(value)


def _column(name: str) -> Column:
    return F.col("`" + name.replace("`", "``") + "`")


class JFA(Estimator[JFAModel], Columns, DefaultParamsReadable["JFA"], DefaultParamsWritable):
    """Clusters a column of ML vectors or arrays by joint factorisation. A parameter left at None suits the data."""

    k = param("k", "number of clusters, or a range such as '5..30' to choose from", _clusters)
    method = param("method", "auto, jnkm, jnks, jvkm or jvks", TypeConverters.toString)
    tfidf = param("tfidf", "the values are counts: turn them into tf-idf", TypeConverters.toBoolean)
    log2 = param("log2", "first turn each count x into log2(x)+1", TypeConverters.toBoolean)
    weighting = param("weighting", "none, l2, ncut, hellinger, centred or rescaled", TypeConverters.toString)
    rank = param("rank", "number of factors", TypeConverters.toInt)
    subspaceDim = param("subspaceDim", "dimension of each cluster's subspace", TypeConverters.toInt)
    lambda_ = param("lambda_", "weight of the cluster term", TypeConverters.toFloat)
    maxIter = param("maxIter", "most updates from all rows", TypeConverters.toInt)
    tol = param("tol", "stop when an update gains less than this share of the cost", TypeConverters.toFloat)
    restarts = param("restarts", "starts to try on the sample", TypeConverters.toInt)
    seed = param("seed", "seed of the sample and the start", TypeConverters.toInt)
    strict = param("strict", "turn a warning about the result into a ValueError", TypeConverters.toBoolean)
    sampleRows = param("sampleRows", "about how many rows go to the driver for the start", TypeConverters.toInt)
    idCol = param("idCol", "column that orders the sample; by default id, if there is one", TypeConverters.toString)
    featureNames = param("featureNames", "name of each feature, for top_features", TypeConverters.toListString)

    _input_kwargs: dict[str, Any]

    @keyword_only
    def __init__(
        self,
        *,
        k: int | str = 8,
        featuresCol: str = "features",
        predictionCol: str = "prediction",
        confidenceCol: str = "confidence",
        noveltyCol: str = "novelty",
        idCol: str | None = None,
        featureNames: list[str] | None = None,
        method: str = "auto",
        tfidf: bool = False,
        log2: bool = False,
        weighting: str | None = None,
        rank: int | None = None,
        subspaceDim: int | None = None,
        lambda_: float | None = None,
        maxIter: int | None = None,
        tol: float | None = None,
        restarts: int | None = None,
        seed: int = 0,
        strict: bool = False,
        sampleRows: int | None = None,
    ) -> None:
        super().__init__()
        self._setDefault(k=8, method="auto", tfidf=False, log2=False, seed=0, strict=False)
        self.setParams(**self._input_kwargs)

    def setParams(self, **params: Any) -> "JFA":
        return self._set(**{name: value for name, value in params.items() if value is not None})

    def setK(self, value: int | str) -> "JFA":
        return self._set(k=value)

    def getK(self) -> int | str:
        return self.getOrDefault(self.k)

    def _given(self, name: str) -> Any:
        return self.getOrDefault(name) if self.isDefined(name) else None

    def _fit(self, dataset: DataFrame) -> JFAModel:
        columns = [_column(self._features(dataset)).alias("features")]
        if key := self._key(dataset):
            columns.append(_column(key).cast("string").alias("id"))
        values = {flag: self._given(name) for name, flag in _FLAGS.items()}
        flags = [f"--{flag}={value}" for flag, value in values.items() if value is not None]
        run, bytes_received = fit(dataset.select(*columns), flags, self._given("featureNames"))
        model = self._copyValues(JFAModel(run))
        model.bytes_received = bytes_received
        return model

    def _key(self, dataset: DataFrame) -> str | None:
        key = self._given("idCol")
        if key and key not in dataset.columns:
            raise ValueError(f"there is no column {key!r} for idCol; the columns are {dataset.columns}")
        return "id" if key is None and "id" in dataset.columns else key


JFA.__module__ = JFAModel.__module__

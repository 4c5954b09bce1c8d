"""The parameters that the estimator and its model share, and the check of their columns."""

from typing import Any

from pyspark.ml.linalg import VectorUDT
from pyspark.ml.param import Param, Params, TypeConverters
from pyspark.ml.param.shared import HasFeaturesCol, HasPredictionCol
from pyspark.sql import DataFrame
from pyspark.sql.types import ArrayType, NumericType


def param(name: str, doc: str, convert: Any) -> Param[Any]:
    return Param(Params._dummy(), name, doc, typeConverter=convert)


class Columns(HasFeaturesCol, HasPredictionCol):
    confidenceCol = param("confidenceCol", "column for the confidence, or '' for none", TypeConverters.toString)
    noveltyCol = param("noveltyCol", "column for the novelty, or '' for none", TypeConverters.toString)

    def __init__(self) -> None:
        super().__init__()
        self._setDefault(confidenceCol="confidence", noveltyCol="novelty")

    def setFeaturesCol(self, value: str) -> Any:
        return self._set(featuresCol=value)

    def setPredictionCol(self, value: str) -> Any:
        return self._set(predictionCol=value)

    def _features(self, dataset: DataFrame) -> str:
        """Return the name of the features' column, once it is known to hold vectors."""
        name = self.getFeaturesCol()
        if name not in dataset.columns:
            raise ValueError(f"there is no column {name!r} for featuresCol; the columns are {dataset.columns}")
        kind = dataset.schema[name].dataType
        if isinstance(kind, VectorUDT) or isinstance(kind, ArrayType) and isinstance(kind.elementType, NumericType):
            return name
        raise ValueError(
            f"the column {name!r} is {kind.simpleString()}, but featuresCol takes ML vectors or arrays of numbers; "
            "make them with CountVectorizer, HashingTF or VectorAssembler"
        )

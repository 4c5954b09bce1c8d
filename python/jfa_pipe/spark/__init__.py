"""jfa-pipe as a pyspark.ml estimator, which fits on all rows of a DataFrame."""

from jfa_pipe.spark._estimator import JFA
from jfa_pipe.spark._model import JFAModel

__all__ = ["JFA", "JFAModel"]

"""The estimator's parameters: the flags of `jfa-pipe fit`, spelled out so that scikit-learn can clone them."""

import os
from collections.abc import Collection, Sequence
from typing import Any, Self

from sklearn.base import BaseEstimator

Path = str | os.PathLike[str]
Columns = str | Sequence[str]


class Parameters(BaseEstimator):
    def __init__(
        self,
        n_clusters: int | Sequence[int] | str | None = None,
        *,
        method: str = "auto",
        random_state: Any = 0,
        tfidf: bool = False,
        log2: bool = False,
        weighting: str | None = None,
        rank: int | None = None,
        lambda_: float | None = None,
        mu: float | None = None,
        eta: float | None = None,
        beta: float | None = None,
        l1: float | None = None,
        subspace_dim: int | Sequence[int] | None = None,
        init_from: Path | None = None,
        max_iter: int | None = None,
        tol: float | None = None,
        restarts: int | None = None,
        schedule: str | None = None,
        stop_words: Path | Collection[str] | None = None,
        min_df: int | None = None,
        ngrams: int | None = None,
        text: Columns | None = None,
        features: Columns | None = None,
        indices: str | None = None,
        values: str | None = None,
        vocab: Path | Collection[str] | None = None,
        null_as_zero: bool = False,
        id: str | None = None,
        keep: Columns | None = None,
        truth: str | None = None,
        strict: bool = False,
        threads: int | None = None,
        memory_limit: int | str | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.method = method
        self.random_state = random_state
        self.tfidf = tfidf
        self.log2 = log2
        self.weighting = weighting
        self.rank = rank
        self.lambda_ = lambda_
        self.mu = mu
        self.eta = eta
        self.beta = beta
        self.l1 = l1
        self.subspace_dim = subspace_dim
        self.init_from = init_from
        self.max_iter = max_iter
        self.tol = tol
        self.restarts = restarts
        self.schedule = schedule
        self.stop_words = stop_words
        self.min_df = min_df
        self.ngrams = ngrams
        self.text = text
        self.features = features
        self.indices = indices
        self.values = values
        self.vocab = vocab
        self.null_as_zero = null_as_zero
        self.id = id
        self.keep = keep
        self.truth = truth
        self.strict = strict
        self.threads = threads
        self.memory_limit = memory_limit

    @classmethod
    def _from_settings(cls, manifest: dict[str, Any]) -> Self:
        """Return an estimator with a run's main settings. Passing its resolved weights would select another cost."""
        settings = manifest["settings"]
        same = {name: settings[name] for name in ("method", "tfidf", "log2", "weighting", "null_as_zero")}
        return cls(settings["clusters"], random_state=settings["seed"], **same)

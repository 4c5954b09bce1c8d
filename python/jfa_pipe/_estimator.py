"""The scikit-learn estimator."""

import copy
import html
import os
from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from sklearn import get_config
from sklearn.base import ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from jfa_pipe import _flags, _inputs, _matching, _process, _run, _streams
from jfa_pipe._inputs import Matrix, Table
from jfa_pipe._parameters import Parameters
from jfa_pipe._run import Run


class JFA(ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin, Parameters):
    """Factors and clusters rows jointly, by running the jfa-pipe command.

    X is a NumPy array, a SciPy sparse matrix, a pandas, polars or Arrow table, or a list of strings.

    Parameters
    ----------
    n_clusters : int, range or list, optional
        K, or the Ks to choose from. By default 8, or with `init_from` the earlier run's.
    method : str, default "auto"
        "auto" suits the method and weighting to the data; or "jnkm", "jnks", "jvkm" or "jvks".
    tfidf : bool, default False
        The values count terms. Raw text implies it.
    random_state : int, RandomState or None, default 0
        The command's --seed.

    The others are the flags of `jfa-pipe fit`, such as `max_iter` for --max-iter and `lambda_` for --lambda.
    None leaves the choice to the command.

    Attributes
    ----------
    labels_, confidence_ : arrays of shape (n_samples,)
        Each row's cluster, or -1 if it has no usable feature; and how clearly it belongs there, from 0 to 1.
    components_ : array of shape (rank, n_features)
        W transposed, in the units of the weighted input.
    cluster_centers_ : array of shape (K, rank)
        By cluster number, in the space of `transform`. A number that a refit has retired has a row of NaN.
    top_features_ : list of lists
        By cluster number, the names or else the indices of the features that set the cluster apart.
    vocabulary_ : dict
        Each term's column in `components_`, for raw text and other named terms.
    summary_ : dict
        The command's line of JSON.
    """

    labels_: NDArray[np.int32]
    confidence_: NDArray[np.float32]
    cluster_centers_: NDArray[np.float32]
    top_features_: list[list[Any]]
    summary_: dict[str, Any]
    n_iter_: int
    n_features_in_: int
    feature_names_in_: NDArray[np.object_]

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit the model. `y` is ignored."""
        options = self.get_params(deep=False)
        data = _inputs.read(X, only=_streams.columns_needed(options))
        if isinstance(data, Table) and "id" in data.columns.column_names and not self.features:
            options["id"] = self.id or "id"  # as for the command
        stream = _streams.for_fit(data, options)
        with _process.scratch() as folder:
            flags = _flags.spell(stream.options, folder)
            _process.call(folder, ["fit", "-", f"--out={_run.NAME}", "--quiet", *flags], stream.rows)
            run = Run.read(folder / _run.NAME)
        _matching.check_fitted_layout(run, data, options)
        self._adopt(run, _matching.numeric_names(data, options))
        return self

    def fit_predict(self, X: Any, y: Any = None) -> NDArray[np.int32]:
        """Fit the model, and return `labels_`."""
        return self.fit(X).labels_

    def fit_transform(self, X: Any, y: Any = None) -> NDArray[np.float32]:
        """Fit the model, and return H for the same rows."""
        run = self.fit(X)._run
        return run.factors(run.table("H.parquet"))

    def predict(self, X: Any) -> NDArray[np.int32]:
        """Return each row's cluster, or -1 if it has no feature that the model knows."""
        return np.array(self._apply(X)["cluster"])

    def transform(self, X: Any) -> NDArray[np.float32]:
        """Return H, each row's weights on `components_`."""
        placed = self._apply(X)
        return self._run.factors(placed)

    def score_samples(self, X: Any) -> NDArray[np.float32]:
        """Return 1 less each row's novelty: higher is more ordinary, and 1% of ordinary rows are under 0.01."""
        return self._ordinariness(self._apply(X))

    def score(self, X: Any, y: Any = None) -> float:
        """Return the mean of `score_samples` times confidence: higher for ordinary rows in clear clusters."""
        # Ordinariness alone is a rank, whose mean is a half under any model, so a search could not go by it.
        placed = self._apply(X)
        return float(np.mean(self._ordinariness(placed) * placed["confidence"].to_numpy(), dtype=np.float64))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write an ordinary run folder. `overwrite` replaces an earlier run, and never any other file."""
        check_is_fitted(self)
        self._run.publish(_run.local_path(path), overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a run folder that `save` or `jfa-pipe fit` wrote."""
        run = Run.read(_run.local_path(path))
        if run.layout["kind"] == "tensor":
            raise ValueError(f"{path} is the run of a tensor, which only the jfa-pipe command applies")
        with _process.scratch() as folder:  # The command judges the folder's version and checksums.
            stream = _matching.no_rows(run)
            arguments = ["apply", "-", f"--model={os.path.abspath(path)}", "--out=-", "--quiet"]
            _process.call(folder, [*arguments, *_flags.spell(stream.options, folder)], stream.rows)
        model = cls._from_settings(run.manifest)
        model._adopt(run, None)
        return model

    @property
    def components_(self) -> Any:
        check_is_fitted(self)
        return self._run.components

    @property
    def vocabulary_(self) -> dict[str, int]:
        check_is_fitted(self)
        if self._run.names is None:
            raise AttributeError("the features have no names, so there is no vocabulary_")
        return dict(zip(self._run.names, self._run.positions.tolist(), strict=True))

    def _adopt(self, run: Run, whole_frame: list[str] | None) -> None:
        """Set the fitted attributes. `whole_frame` names the columns of X if they were all features."""
        for stale in ("labels_", "confidence_", "n_features_in_", "feature_names_in_"):
            self.__dict__.pop(stale, None)
        self._run, self._whole_frame = run, whole_frame is not None
        self.summary_ = copy.deepcopy(run.manifest["summary"])
        self._n_features_out, self.n_iter_ = self.summary_["rank"], self.summary_["iterations"]
        if run.layout["kind"] != "text":
            self.n_features_in_ = self.summary_["features"]
        if names := whole_frame or (run.layout["kind"] == "wide" and run.layout["features"]):
            self.feature_names_in_ = np.array(names, dtype=object)
        if "labels.parquet" in run.files:
            rows = run.table("labels.parquet")
            self.labels_ = np.array(rows["cluster"])
            if "ordinary.parquet" in run.files:
                self.confidence_ = np.array(rows.columns[-3])  # By place, as a kept column may have its name.
        self.cluster_centers_, self.top_features_ = run.clusters()

    def _apply(self, X: Any) -> pa.Table:
        check_is_fitted(self)
        run = self._run
        data = _inputs.read(X, only=() if self._whole_frame else _matching.columns_read(run))
        if isinstance(data, Table) and not _matching.by_position(run, data, self._whole_frame):
            stream = _matching.of_table(run, data)
        else:
            self._check_features(data)
            stream = _matching.of_numbers(run, data)
        with _process.scratch() as folder:
            run.write(folder / _run.NAME, only_model=True)
            flags = _flags.spell(stream.options | {"threads": self.threads, "strict": self.strict}, folder)
            arguments = ["apply", "-", f"--model={_run.NAME}", "--out=-", "--quiet", *flags]
            return pa.ipc.open_stream(_process.call(folder, arguments, stream.rows)).read_all()

    def _check_features(self, data: Matrix | Table) -> None:
        # A run from lists of indices does not know how wide its matrix was.
        if self._run.manifest["input"]["fixed_width"] or not self._run.indexed:
            validate_data(self, _inputs.outline(data), reset=False, skip_check_array=True)

    def _ordinariness(self, placed: pa.Table) -> NDArray[np.float32]:
        if placed["novelty"].null_count:
            raise ValueError("the run has no ordinary.parquet to compare rows with; refit it with init_from")
        return 1 - np.asarray(placed["novelty"], np.float32)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_run")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float32"]
        return tags

    def _repr_html_inner(self) -> str:
        """scikit-learn's `_repr_html_`: the report, in a frame that cannot reach the notebook."""
        if not hasattr(self, "labels_") or "H.parquet" not in self._run.files:
            return str(super()._repr_html_inner())
        return (
            '<iframe sandbox="allow-scripts" title="jfa-pipe report" style="width:100%;height:720px;border:0" '
            f'srcdoc="{html.escape(self._run.report)}"></iframe>'
        )

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, str]:
        shown = {"text/html": self._repr_html_inner()} if get_config()["display"] == "diagram" else {}
        return {"text/plain": repr(self)} | shown

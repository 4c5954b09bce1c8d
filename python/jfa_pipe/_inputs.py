"""Tells apart what users pass as X: a matrix, or a table of named columns."""

import numbers
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from sklearn.utils import check_array

TEXT = "text"


@dataclass(frozen=True)
class Matrix:
    values: Any  # a two-dimensional array, or CSR
    names: list[str] | None = None
    ids: pa.Array | None = None


@dataclass(frozen=True)
class Table:
    columns: pa.Table
    ids: pa.Array | None = None
    named: bool = True  # False for a lone list or series, whose column is called TEXT whatever it holds


def read(X: Any, only: Sequence[str] = ()) -> Matrix | Table:
    """Sort X into one of the two forms. If a pandas frame has all the columns `only`, its others are not converted."""
    if isinstance(X, str | bytes):
        raise ValueError("X is one string; pass a list of texts, a matrix or a data frame")
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(X, pandas.DataFrame):
        return _from_pandas(X[list(only)] if only and set(only) <= set(X.columns) else X, pandas)
    if pandas and isinstance(X, pandas.Series | pandas.Index):
        return _from_column(_to_arrow(X, "X"), _ids(X.index) if isinstance(X, pandas.Series) else None)
    if type(X).__name__ == "LazyFrame":
        raise ValueError("X is a lazy frame; pass X.collect()")
    if hasattr(X, "to_arrow"):  # polars
        X = X.to_arrow()
    if isinstance(X, pa.Array | pa.ChunkedArray):
        return _from_column(X)
    if hasattr(X, "__arrow_c_stream__"):
        return _from_arrow(X if isinstance(X, pa.Table) else pa.table(X))
    if isinstance(X, Iterator):
        X = list(X)
    if (texts := _texts(X)) is not None:
        return _from_column(_to_arrow(texts, "X"))
    return Matrix(_numbers(X))


def is_number(kind: pa.DataType) -> bool:
    types = pa.types
    return bool(types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind) or types.is_decimal(kind))


def is_text(kind: pa.DataType) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def to_matrix(columns: pa.Table, null_as_zero: bool) -> Any:
    """Return numeric columns side by side."""
    narrow = all(kind == pa.float32() for kind in columns.schema.types)
    values = np.empty(columns.shape, np.float32 if narrow else np.float64, order="F")
    for j, column in enumerate(columns.columns):
        if column.null_count and not null_as_zero:
            name = columns.column_names[j]
            raise ValueError(f"the column {name!r} has a null or NaN; fill it in, or pass null_as_zero=True")
        values[:, j] = column.cast(pa.from_numpy_dtype(values.dtype), safe=False).fill_null(0).to_numpy()
    return values


def outline(data: Matrix | Table) -> Any:
    """Return something with the data's width and column names, for scikit-learn to check."""
    if isinstance(data, Table):
        return data.columns
    return data.values if data.names is None else pa.table(dict.fromkeys(data.names, pa.array([0])))


def _numbers(X: Any) -> Any:
    if np.ma.is_masked(X):
        raise ValueError("X has masked values; fill them in")
    values = check_array(X, accept_sparse="csr", dtype="numeric", input_name="X", estimator="JFA")
    if values.dtype.kind == "b":
        return values.astype(np.uint8)
    if values.dtype.kind not in "iuf":
        return check_array(values, dtype=np.float64, input_name="X", estimator="JFA")
    arrow_has_it = values.dtype.isnative and (values.dtype.kind != "f" or values.dtype.itemsize in (4, 8))
    return values if arrow_has_it else values.astype(np.float64)


def _texts(X: Any) -> Sequence[Any] | None:
    if isinstance(X, np.ndarray) and X.dtype.kind in "OUT" and X.shape[1:] in ((), (1,)):
        X = X.ravel().tolist()
    if isinstance(X, list | tuple) and any(isinstance(item, str) for item in X):
        return X
    if isinstance(X, list) and X:
        first = X[0][0] if isinstance(X[0], list) and X[0] else X[0]
        if isinstance(first, str | bytes):
            raise ValueError("X holds bytes or lists of words; decode or join them, so that each row is one string")
    return [None] * len(X) if isinstance(X, list) and all(item is None for item in X) else None


def _to_arrow(values: Any, name: str) -> Any:
    try:
        return pa.array(values, _map_type(values), from_pandas=True)
    except UnicodeEncodeError as error:
        row = next(i for i, text in enumerate(values) if isinstance(text, str) and text == error.object)
        raise ValueError(f"{name}, row {row}: the text has half of a surrogate pair; repair or drop it") from None
    except (pa.ArrowException, OverflowError) as error:
        raise ValueError(f"{name} must hold values of one type, such as all text or all numbers: {error}") from None


def _map_type(values: Any) -> pa.DataType | None:
    """Recognise counts by term, as dicts or as the lists of pairs that pandas makes of Parquet's maps."""
    if getattr(values, "dtype", object) != np.dtype(object):
        return None
    first = next((row for row in values if not isinstance(row, list | dict | None) or row), None)
    pairs = list(first.items()) if isinstance(first, dict) else first
    if isinstance(pairs, list) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        if all(isinstance(term, str) and isinstance(count, numbers.Real) for term, count in pairs):
            return pa.map_(pa.string(), pa.float64())
    return None


def _from_column(column: Any, ids: pa.Array | None = None) -> Table:
    if is_number(column.type):
        raise ValueError("Expected a 2D array, got one column of numbers. Reshape your data, or pass a data frame")
    if pa.types.is_null(column.type):
        column = column.cast(pa.string())
    return Table(pa.table({TEXT: column}), ids, named=False)


def _from_pandas(frame: Any, pandas: Any) -> Matrix | Table:
    names, ids = list(frame.columns), _ids(frame.index)
    named = bool(names) and all(isinstance(name, str) for name in names)
    _check_distinct(names if named else [])
    sparse = [kind for kind in frame.dtypes if isinstance(kind, pandas.SparseDtype)]
    if all(pandas.api.types.is_numeric_dtype(kind) for kind in frame.dtypes) and (sparse or not named):
        # SciPy can leave out only zeros, and pandas marks those of a SciPy matrix as missing.
        if any(not pandas.isna(kind.fill_value) and kind.fill_value != 0 for kind in sparse):
            frame = frame.to_numpy()
        return Matrix(_numbers(frame), names if named else None, ids)
    columns = [_to_arrow(column, f"the column {name!r}") for name, column in frame.items()]
    return Table(pa.table(columns, names=[str(name) for name in names]), ids)


def _from_arrow(table: pa.Table) -> Table:
    _check_distinct(table.column_names)
    # A table that came from pandas holds its index as columns, which are no features.
    index = [
        name for name in (table.schema.pandas_metadata or {}).get("index_columns", ()) if name in table.column_names
    ]
    ids = table[index[0]].combine_chunks() if len(index) == 1 else None
    return Table(table.drop_columns(index).replace_schema_metadata(), ids)


def _check_distinct(names: list[str]) -> None:
    if len(set(names)) < len(names):
        repeated = next(name for j, name in enumerate(names) if name in names[:j])
        raise ValueError(f"X has more than one column called {repeated!r}; rename or drop one")


def _ids(index: Any) -> pa.Array | None:
    """Return a pandas index if it can name the rows in the report and the saved run."""
    if index.nlevels > 1 or not index.is_unique or index.hasnans:
        return None
    try:
        ids = pa.array(index)
    except (pa.ArrowException, OverflowError):
        return None
    plain = pa.types.is_integer(ids.type) or pa.types.is_timestamp(ids.type) or is_text(ids.type)
    return ids if plain else None

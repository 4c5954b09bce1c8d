"""Turns a matrix or a table into an Arrow stream, with the flags that tell the command how to read it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse

from jfa_pipe._inputs import Matrix, Table, is_number, is_text, to_matrix

_BATCH_VALUES = 1 << 18
# Windows allows a command line 32,767 characters.
_MOST_FLAG_CHARACTERS = 24_000


@dataclass(frozen=True)
class Stream:
    rows: pa.RecordBatchReader
    options: dict[str, Any] = field(default_factory=dict)


def for_fit(data: Matrix | Table, options: dict[str, Any]) -> Stream:
    """Choose the layout for a fit. The stream's options are the user's and those that the layout needs."""
    if isinstance(data, Matrix):
        if given := [
            name for name in ("text", "features", "indices", "values", "id", "keep", "truth") if options[name]
        ]:
            raise ValueError(f"{given[0]} names a column, so X must be a data frame with named columns")
        return _with_options(of_matrix(data.values, data.names, _id_column(data.ids, [])), options)

    table, carried = data.columns, carried_columns(options)
    rest = table.drop_columns([name for name in table.column_names if name in carried])
    layout: dict[str, Any] = {}
    if not any(options[name] for name in ("text", "features", "indices")):
        if rest.num_columns == 1 and is_text(rest.schema[0].type):
            layout = {"text": rest.column_names}
        elif all_numbers(rest):
            layout = {"features": rest.column_names}

    extra = {} if options["id"] else _id_column(data.ids, table.column_names)
    if "features" in layout and not options["id"] and not extra:  # Else a feature called id would also be the id.
        extra = _id_column(pa.array(np.arange(len(table))), table.column_names)
    elif "features" not in layout and "id" in table.column_names:
        extra = {}
    if "features" in layout and not _fit_in_flags(rest.column_names):
        others = {name: table[name] for name in table.column_names if name in carried}
        stream = of_matrix(to_matrix(rest, options["null_as_zero"]), rest.column_names, extra | others)
        return _with_options(Stream(stream.rows, stream.options | {"id": next(iter(extra), None)}), options)
    for name, ids in extra.items():
        table, layout["id"] = table.append_column(name, ids), name
    return _with_options(Stream(of_table(table), layout), options)


def carried_columns(options: dict[str, Any]) -> set[str]:
    """Return the columns that only ride along."""
    keep = [options["keep"]] if isinstance(options["keep"], str) else options["keep"] or []
    named = {*keep, *(part for name in keep for part in name.split(",")), options["id"], options["truth"]}
    return named - {None}


def columns_needed(options: dict[str, Any]) -> list[str]:
    """Return the only columns that a fit of named text reads, or none if it may read any."""
    text = [options["text"]] if isinstance(options["text"], str) else options["text"] or []
    return list(dict.fromkeys([*text, *sorted(carried_columns(options))])) if text else []


def all_numbers(table: pa.Table) -> bool:
    return table.num_columns > 0 and all(map(is_number, table.schema.types))


def of_table(table: pa.Table) -> pa.RecordBatchReader:
    rows = max(1, len(table) * _BATCH_VALUES * 8 // max(table.nbytes, 1))
    return table.to_reader(max_chunksize=rows)


def of_matrix(values: Any, names: Sequence[str] | None = None, beside: dict[str, Any] | None = None) -> Stream:
    """Return the rows as one column of vectors, with other columns beside it."""
    beside = beside or {}
    column = _unused("features", list(beside))
    sparse = scipy.sparse.issparse(values)
    vectors = _sparse_vectors if sparse else _dense_vectors

    def part(start: int, stop: int) -> pa.Table:
        others = {name: other[start:stop] for name, other in beside.items()}
        return pa.table({column: vectors(values, start, stop)} | others)

    def batches() -> Iterator[pa.RecordBatch]:
        rows = values.shape[0]
        step = max(1, _BATCH_VALUES * rows // max(values.size, 1))
        for start in range(0, rows, step):
            yield from part(start, min(start + step, rows)).to_batches()

    return Stream(pa.RecordBatchReader.from_batches(part(0, 0).schema, batches()), {"features": column, "vocab": names})


def _dense_vectors(values: Any, start: int, stop: int) -> pa.Array:
    return pa.FixedSizeListArray.from_arrays(pa.array(np.ravel(values[start:stop])), values.shape[1])


def _sparse_vectors(values: Any, start: int, stop: int) -> pa.Array:
    first, last = values.indptr[start], values.indptr[stop]
    offsets = pa.array(values.indptr[start : stop + 1] - first, pa.int32())
    indices, entries = (pa.ListArray.from_arrays(offsets, a[first:last]) for a in (values.indices, values.data))
    size = pa.array(np.full(stop - start, values.shape[1], np.int64))
    return pa.StructArray.from_arrays([size, indices, entries], ["size", "indices", "values"])


def _with_options(stream: Stream, options: dict[str, Any]) -> Stream:
    return Stream(stream.rows, options | {k: v for k, v in stream.options.items() if options[k] is None})


def _id_column(ids: pa.Array | None, taken: list[str]) -> dict[str, pa.Array]:
    return {} if ids is None else {_unused("id", taken): ids}


def _unused(name: str, taken: list[str]) -> str:
    folded = {other.casefold() for other in taken}
    while name in folded:
        name = "jfa_" + name
    return name


def _fit_in_flags(names: list[str]) -> bool:
    plain = all(name and name.isprintable() and name == name.strip() for name in names)
    return plain and sum(len(f'"--features={name}" ') for name in names) < _MOST_FLAG_CHARACTERS

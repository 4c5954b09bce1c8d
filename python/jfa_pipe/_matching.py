"""Lines up new rows with the features that a run was fitted on."""

from typing import Any

import pyarrow as pa
import scipy.sparse

from jfa_pipe import _errors, _streams
from jfa_pipe._inputs import TEXT, Matrix, Table, is_text, to_matrix
from jfa_pipe._run import Run
from jfa_pipe._streams import Stream


def columns_read(run: Run) -> list[str]:
    """Return the columns that the fit took its features from."""
    layout = run.layout
    single = [layout[key] for key in ("indices", "values") if key in layout]
    return [*layout.get("text", ()), *layout.get("features", ()), *single]


def numeric_names(data: Matrix | Table, options: dict[str, Any]) -> list[str] | None:
    """Return the column names of a fit's X if each column is one feature."""
    if isinstance(data, Matrix):
        return data.names
    chosen = options["features"] or _streams.carried_columns(options)
    return data.columns.column_names if _streams.all_numbers(data.columns) and not chosen else None


def check_fitted_layout(run: Run, data: Matrix | Table, options: dict[str, Any]) -> None:
    """Refuse a detected layout whose labels are not those of X's rows, and warn of columns that it passed over."""
    if isinstance(data, Matrix) or not run.layout["detected"]:
        return
    if run.layout["kind"] in ("long", "tensor"):
        raise ValueError("X looks like one entry a row; pivot it to one sample a row, or use the jfa-pipe command")
    used = {*columns_read(run), *_streams.carried_columns(options), run.layout.get("id")}
    others = [name for name in data.columns.column_names if name not in used]
    if others and run.layout["kind"] in ("wide", "text"):
        _errors.warn(f"warning: left out the columns {others}; drop them, or name those to use in `features` or `text`")


def by_position(run: Run, data: Table, whole_frame: bool) -> bool:
    """Report whether a table stands for a matrix, and is not one to pick the fit's columns from."""
    picks = run.layout["kind"] == "text" or run.layout["kind"] == "wide" and not whole_frame
    return _streams.all_numbers(data.columns) and not picks


def of_table(run: Run, data: Table) -> Stream:
    """Return a table that is not just the model's numeric columns in order."""
    table, wanted = data.columns, columns_read(run)
    kind = run.layout["kind"]
    if not data.named:
        if is_text(table.schema[0].type) != (kind == "text"):
            raise ValueError(_other_kind(run))
        return Stream(_streams.of_table(table), {"text" if kind == "text" else "features": TEXT})
    present = set(table.column_names)
    if missing := [name for name in wanted if name not in present]:
        if kind in ("text", "wide"):
            raise ValueError(f"the model was fitted on the column {missing[0]!r}, which X lacks")
        if _streams.all_numbers(table) or all(map(is_text, table.schema.types)):
            raise ValueError(_other_kind(run))
        return Stream(_streams.of_table(table))  # The command may detect another layout of the same features.
    return Stream(_streams.of_table(table.select(wanted)))


def of_numbers(run: Run, data: Matrix | Table) -> Stream:
    """Return a matrix, or numeric columns, whose features are the model's by position."""
    if run.layout["kind"] == "text":
        raise ValueError(_other_kind(run))
    values: Any = (
        data.values if isinstance(data, Matrix) else to_matrix(data.columns, run.manifest["settings"]["null_as_zero"])
    )
    return _streams.of_matrix(values, None if run.indexed else run.names)


def no_rows(run: Run) -> Stream:
    if run.layout["kind"] == "text":
        return of_table(run, Table(pa.table({TEXT: pa.array([], pa.string())}), named=False))
    return of_numbers(run, Matrix(scipy.sparse.csr_array((0, run.manifest["summary"]["features"]))))


def _other_kind(run: Run) -> str:
    if run.layout["kind"] == "text":
        return "the model was fitted on raw text, so X must be text too"
    return "the model was fitted on numbers, so X must hold the same features"

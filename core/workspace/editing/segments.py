"""Keep the scenario's segments in step with the columns that are chosen for them."""

from collections.abc import Sequence

from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.segments import name_key
from pipeplan.core.workspace.editing.inputs import Inputs

MOST = 100


def rows_of(inputs: Inputs) -> list[Draft]:
    """Return the segments as they were entered."""
    return list(inputs.get(("segments",), []))


def columns_of(inputs: Inputs) -> list[str]:
    """List the columns that hold a segment's demand."""
    return [row["column"] for row in rows_of(inputs) if row.get("column")]


def use_columns(inputs: Inputs, columns: Sequence[str]) -> None:
    """Have a segment for each column. One with that column or name keeps its figures."""
    rows = [row for row in rows_of(inputs) if not row.get("column") or row["column"] in columns]
    for column in [each for each in columns if each not in columns_of(inputs)]:
        free = (k for k, row in enumerate(rows) if not row.get("column"))
        same = next((k for k in free if _key(rows[k]) == name_key(column)), len(rows))
        rows[same : same + 1] = [(rows[same:] or [{"name": column}])[0] | {"column": column}]
    if columns and inputs.file_of("demand"):
        inputs.set(("demand", "segment"), None)
    _store(inputs, [row for row in rows if row.get("column") or _has_figures(row)])


def use_rows(inputs: Inputs, column: str, names: Sequence[str]) -> None:
    """Have a segment for each name in a column of the demand table; "" is no column."""
    inputs.set(("demand", "segment"), column)
    if column:
        _store(inputs, [{k: v for k, v in row.items() if k != "column"} for row in rows_of(inputs)])
    _store(inputs, [row for row in rows_of(inputs) if row.get("column") or _has_figures(row)])
    add(inputs, names)


def unlisted(inputs: Inputs, names: Sequence[str]) -> list[str]:
    """Return those of some names that have no segment yet, in one spelling each."""
    listed = {_key(row) for row in rows_of(inputs)}
    spelt = {name_key(name): name for name in reversed(names) if name}
    return [
        name
        for name in dict.fromkeys(names)
        if spelt.get(name_key(name)) == name and name_key(name) not in listed
    ]


def add(inputs: Inputs, names: Sequence[str]) -> None:
    """List some segments, as far as there is room."""
    rows = rows_of(inputs)
    new = unlisted(inputs, names)[: max(MOST - len(rows), 0)]
    _store(inputs, [*rows, *({"name": name} for name in new)])


def _key(row: Draft) -> str:
    return name_key(row.get("name", ""))


def _has_figures(row: Draft) -> bool:
    return bool(row.keys() - {"name", "column"})


def _store(inputs: Inputs, rows: list[Draft]) -> None:
    inputs.set(("segments",), rows or None)

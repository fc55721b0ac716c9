"""What the values of the pipelines' status column mean."""

import pandas as pd

from pipeplan.core.layers.table import Table, plain
from pipeplan.core.problems import InputError, Problem, examples
from pipeplan.core.scenario import LineStatus, Pipelines

_WORDS: dict[LineStatus, str] = {
    "existing": "existing operating operational in_service in_operation built active existente "
    "em_operacao operacao en_operacion",
    "candidate": "candidate proposed planned new option construction under_construction candidato "
    "proposto planejado propuesto",
    "ignored": "ignored ignore cancelled canceled shelved retired mothballed idle abandoned "
    "decommissioned cancelado",
}
_STATUS_OF = {word: status for status, words in _WORDS.items() for word in words.split()}


def meaning(value: str, spec: Pipelines) -> LineStatus | None:
    """Return what a value of the status column stands for; None if nobody knows."""
    stated = {plain(word): status for word, status in spec.statuses.items() if plain(word)}
    known = _STATUS_OF.get(plain(value)) if value else "candidate"
    return spec.statuses.get(value) or stated.get(plain(value)) or known


def statuses(table: Table, column: str, spec: Pipelines) -> pd.Series:
    """Return whether each line is existing, candidate or ignored."""
    if not column:
        table.note("There is no status column, so every line is a candidate route.")
        return pd.Series("candidate", table.cells.index)
    counts = table.cells[column].value_counts()
    meanings = {str(value): meaning(str(value), spec) for value in counts.index}
    if unknown := [value for value, status in meanings.items() if status is None]:
        cause = f"It is not clear what {examples(f'{value!r}' for value in unknown)} means."
        cure = (
            "Say whether each is existing, candidate or ignored (in a scenario file: "
            f'statuses = {{ "{unknown[0]}" = "existing" }}).'
        )
        raise InputError(Problem(table.file, f'column "{column}"', cause, cure))
    if read := [
        f'{counts[value]:,} "{value}" as {status}'
        for value, status in meanings.items()
        if plain(value) != status
    ]:
        table.note(f"Lines were taken by status: {examples(read, 12)}.")
    return table.cells[column].map(meanings)

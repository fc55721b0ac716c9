"""Which column holds what: as the scenario says, or else guessed from the headers."""

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.words import examples
from pipeplan.core.layers.load_columns import heat_demand
from pipeplan.core.layers.statuses import meaning
from pipeplan.core.readers.gis.wkt import kind_of
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import FURTHER_HEADERS, HEADERS
from pipeplan.core.scenario.layers import DemandTable, LineLayer, TableFile, Towns

_MEANING = {
    "lon": "the longitude (or x)",
    "lat": "the latitude (or y)",
    "wkt": "the shapes (WKT)",
    "from_id": "the start of a link",
    "to_id": "the end of a link",
}


def column_for(table: Table, spec: TableFile, key: str, *, needed: bool = False) -> str:
    """Return the column for a key of the scenario, or "" if there is none."""
    if named := getattr(spec, key):
        return table.named(named, key)
    if named == "":
        guesses = []
    elif own := spec.own_headers.get(key):
        guesses = table.guess(own) or table.guess(own, unitless=True)
    elif not (guesses := table.guess(HEADERS[key])):
        guesses = _further_guesses(table, key)
        if not needed and key != "demand":
            return _sound_guess(table, spec, key, guesses)
    if key == "demand" and named is None and isinstance(spec, Towns | DemandTable):
        guesses = heat_demand(table, guesses)
    if len(guesses) == 1 or (guesses and key == "wkt") or not (guesses or needed):
        return guesses[0] if guesses else ""
    cause = f"{'Several columns' if guesses else 'No column'} could be taken for {_meant(key)}."
    choices = guesses or list(table.cells.columns)
    cure = f"Choose one (in a scenario file: {key}) of: {examples(choices, 20)}."
    if key == "demand" and isinstance(spec, Towns) and not guesses:
        cure += " Or add a demand table, or give each the same demand (`demand_each`)."
    question = Prompt.among((key,), f"Which column holds {_meant(key)}?", choices)
    raise InputError(Fault(table.file, "", cause, cure, question))


def guessed(spec: TableFile, columns: dict[str, str]) -> str:
    """Say which columns were guessed; "" if none was."""
    pairs = [
        f'"{name}" as `{key}`' if "_" in key else f'"{name}" as {key}'
        for key, name in columns.items()
        if name and not getattr(spec, key)
    ]
    return f"Columns were guessed: {', '.join(pairs)}." if pairs else ""


def _meant(key: str) -> str:
    return _MEANING.get(key, f"the {key.replace('_', ' ')}")


def _further_guesses(table: Table, key: str) -> list[str]:
    if key not in FURTHER_HEADERS:
        return []
    return table.guess([*HEADERS[key], *FURTHER_HEADERS[key]], unitless=True)


def _sound_guess(table: Table, spec: TableFile, key: str, guesses: list[str]) -> str:
    """Take an optional column by a less certain header only if its cells bear the guess out."""
    if len(sound := [name for name in guesses if _suits(table, spec, key, name)]) == 1:
        return sound[0]
    if guesses and key != "wkt":
        names = examples(f'"{name}"' for name in guesses)
        text = f"No column was taken for `{key}`. If it is in {names}, choose that."
        table.note(text, warning=key in {"served", "excluded", "status"})
    return ""


def _suits(table: Table, spec: TableFile, key: str, column: str) -> bool:
    cells = table.cells[column]
    match key, spec:
        case "id", Towns(served_ids=served, unserved_ids=unserved):
            listed = not (served or unserved) or cells.isin(served + unserved).any()
            return bool(listed and cells.is_unique and (cells != "").all())
        case "status", LineLayer() as lines:
            return all(meaning(value, lines) for value in set(cells))
        case "served" | "excluded", _:
            return not table.not_flags(column).any()
        case "wkt", _:
            return any(map(kind_of, cells))
    return True

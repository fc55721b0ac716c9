"""Which column holds what: as the scenario says, or else guessed from the headers."""

from pipeplan.core.layers.table import Table
from pipeplan.core.problems import InputError, Problem, examples
from pipeplan.core.scenario import TableFile

# For each key, patterns for a header in plain form, the likeliest first.
HEADERS = {
    "id": ["id", "town_id|code|codigo|cod|geocode", "geonameid", "objectid", "fid"],
    "name": ["name", "nome|nombre|nom|town|city|cidade|town_name|pipename|pipe_name"],
    "demand": [
        "demand|demanda",
        r"demanda?_(?!growth)\w+",
        "population|populacao|poblacion|pop|inhabitants|habitantes|einwohner",
        r"(population|populacao|poblacion|pop)(_\w+|\d+)",
    ],
    "lon": ["lon|long|longitude|lng|longitud", r"(lon|longitude)_\w+", "x|easting"],
    "lat": ["lat|latitude|latitud", r"(lat|latitude)_\w+", "y|northing"],
    "status": ["status", "situacao|estado|statut"],
    "served": ["served|already_served|served_already"],
    "excluded": ["excluded|exclude"],
    "required_by": ["required_by|required_by_year"],
    "margin_per_demand": ["margin_per_demand", "margin"],
    "take_up": ["take_up"],
    "demand_growth": ["demand_growth"],
    "cost_per_town": ["cost_per_town", "connection_cost"],
    "cost_per_demand": ["cost_per_demand"],
    "cost_per_km": ["cost_per_km"],
    "from_id": [
        "from_id|id_from|from_town|from_node",
        "from|origin|origem|origen|origine|desde|von",
        "source|start|de|depart|inicio",
    ],
    "to_id": [
        "to_id|id_to|to_town|to_node",
        "to|destination|destino|para|hasta|vers|nach|bis",
        "target|end|a|ate|arrivee|fim|fin|ziel",
    ],
    "length_km": [
        "(length|distance|comprimento|extensao|distancia|longitud|longueur|laenge|lange)_?km|km"
    ],
}
_MEANING = {"lon": "the longitude (or x)", "lat": "the latitude (or y)"}


def column_for(table: Table, spec: TableFile, key: str, *, needed: bool = False) -> str:
    """Return the column for a key of the scenario, or "" if there is none."""
    if named := getattr(spec, key):
        return table.named(named, key)
    guesses = table.guess(HEADERS[key]) if named is None else []
    if len(guesses) == 1 or not (guesses or needed):
        return guesses[0] if guesses else ""
    meaning = _MEANING.get(key, f"the {key.replace('_', ' ')}")
    cause = f"{'Several columns' if guesses else 'No column'} could be taken for {meaning}."
    choices = examples(guesses or table.cells.columns, 20)
    cure = f'Choose one (in a scenario file, as "{key}") of: {choices}.'
    raise InputError(Problem(table.file, "", cause, cure))


def guessed(spec: TableFile, columns: dict[str, str]) -> str:
    """Say which columns were guessed; "" if none was."""
    pairs = [
        f'"{name}" as {key}' for key, name in columns.items() if name and not getattr(spec, key)
    ]
    return f"Columns were guessed: {', '.join(pairs)}." if pairs else ""

"""One upload that holds both places and lines, as an export from OpenStreetMap does."""

import shapely

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import suffix_of, uploaded
from pipeplan.core.readers.gis.osm import OSM_FORMATS
from pipeplan.core.readers.gis.wkt import kind_of
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import HEADERS
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.slots import sound_spec
from pipeplan.core.workspace.editing.inputs import Inputs

MOST_BYTES_SEARCHED = 2_000_000  # for another layer, which means reading the file once more
_OTHER = {"towns": "pipelines", "pipelines": "towns"}
_READING = "file", "layer", "encoding", "header_row", "crs", "swap_axes", "wkt"


def lacking_layer(inputs: Inputs) -> Draft:
    """Return the towns or the pipelines as part of a draft, if the other's file holds them."""
    lacking = [role for role in _OTHER if not inputs.file_of(role)]
    if len(lacking) != 1:
        return {}
    role, other = lacking[0], _OTHER[lacking[0]]
    kinds = _kinds_read(inputs, inputs.draft, other)
    if kinds and not kinds & _wanted(other):
        return {}  # it is in the wrong box, which the page says
    settings = {key: value for key, value in inputs.get((other,)).items() if key in _READING}
    if kinds & _wanted(role):
        return {role: settings}
    settings.pop("layer", None)
    is_small = sum(map(len, inputs.files_of([(other,)]).values())) <= MOST_BYTES_SEARCHED
    is_small |= suffix_of(settings["file"]) in OSM_FORMATS  # it is read for both in any case
    found = kinds and is_small and _kinds_read(inputs, {role: settings}, role) & _wanted(role)
    return {role: settings} if found else {}


def _kinds_read(inputs: Inputs, draft: Draft, role: str) -> set[str]:
    try:
        spec = sound_spec(draft, (role,))
        return _kinds(open_layer(spec, uploaded(inputs.files))) if spec else set()
    except InputError:  # then there is nothing to offer
        return set()


def _wanted(role: str) -> set[str]:
    return {"Line"} if role == "pipelines" else {"Point", "Polygon"}


def _kinds(table: Table) -> set[str]:
    if table.shapes is None:
        return {kind_of(cell) for name in table.guess(HEADERS["wkt"]) for cell in table.cells[name]}
    dimensions = set(shapely.get_dimensions(table.shapes.to_numpy()).tolist())
    return {kind for k, kind in enumerate(("Point", "Line", "Polygon")) if k in dimensions}

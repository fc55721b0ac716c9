"""One upload that holds both places and lines, as an export from OpenStreetMap does."""

import shapely

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.readers.gis.wkt import kind_of
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import HEADERS
from pipeplan.core.scenario.slots import sound_spec
from pipeplan.core.workspace.editing.inputs import Inputs

MOST_BYTES_SEARCHED = 2_000_000  # for another layer, which means reading the file once more
_OTHER = {"towns": "pipelines", "pipelines": "towns"}
_READING = "file", "encoding", "header_row", "crs", "swap_axes", "wkt"


def role_to_fill(inputs: Inputs) -> str:
    """Return "towns" or "pipelines", if that layer is lacking and the other's file holds it."""
    lacking = [role for role in _OTHER if not inputs.file_of(role)]
    if len(lacking) != 1:
        return ""
    (role,) = lacking
    size = sum(map(len, inputs.files_of([(_OTHER[role],)]).values()))
    readings = [(inputs.draft, _OTHER[role])]
    readings += [({role: _settings(inputs, role)}, role)] * (size <= MOST_BYTES_SEARCHED)
    for draft, read_as in readings:
        try:
            spec = sound_spec(draft, (read_as,))
            kinds = _kinds(open_layer(spec, uploaded(inputs.files))) if spec else set()
        except InputError:  # then there is nothing to offer
            return ""
        if read_as != role and not kinds & _wanted(read_as):
            return ""  # it is in the wrong box, which the page says
        if kinds & _wanted(role):
            return role
    return ""


def fill(inputs: Inputs, role: str) -> None:
    """Read the file of the other layer as this one too."""
    if not inputs.file_of(role) and inputs.file_of(_OTHER[role]):
        inputs.set((role,), _settings(inputs, role))


def _settings(inputs: Inputs, role: str) -> dict[str, object]:
    return {key: value for key, value in inputs.get((_OTHER[role],)).items() if key in _READING}


def _wanted(role: str) -> set[str]:
    return {"Line"} if role == "pipelines" else {"Point", "Polygon"}


def _kinds(table: Table) -> set[str]:
    if table.shapes is None:
        return {kind_of(cell) for name in table.guess(HEADERS["wkt"]) for cell in table.cells[name]}
    dimensions = set(shapely.get_dimensions(table.shapes.to_numpy()).tolist())
    return {kind for k, kind in enumerate(("Point", "Line", "Polygon")) if k in dimensions}

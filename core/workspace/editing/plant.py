"""A source that is placed by a click. It is kept as a layer, and so goes wherever layers go."""

from pipeplan.core.base.language import tr
from pipeplan.core.workspace.editing.inputs import Inputs

FILE = "plant_on_the_map.csv"


def is_placed(inputs: Inputs) -> bool:
    """Tell whether the source is one that was clicked."""
    return inputs.file_of("sources") == FILE


def place(inputs: Inputs, lon: float, lat: float) -> None:
    """Put the plant at a position, in place of any other source."""
    lon = (lon + 180) % 360 - 180  # a map repeats the world to either side
    name = tr("Plant")  # from here on it is the planner's own, as if typed
    inputs.upload("sources", FILE, f"name,lon,lat\n{name},{lon:.7f},{lat:.7f}\n".encode())
    for column in ("name", "lon", "lat"):
        inputs.set(("sources", column), column)

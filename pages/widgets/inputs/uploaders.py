"""The boxes that take layers."""

from functools import partial

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import suffix_of
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import examples
from pipeplan.core.readers.gis.formats import MAIN_OF
from pipeplan.core.readers.gis.geotiff import RASTER_FORMATS
from pipeplan.core.readers.opening import FORMATS
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.slots import Slot, layer_slots, specs_of
from pipeplan.core.workspace.editing import from_osm, layer_choices, town_ids
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.editing.uploads import EXTRAS
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.messages import bullets, literal
from pipeplan.pages.widgets.common.state import (
    TIME_LIMIT,
    current,
    entry,
    own_inputs,
    tell,
    typed_settings,
)

TITLES = {
    "towns": marked("Towns"),
    "demand": marked("Demand table"),
    "pipelines": marked("Pipelines"),
    "sources": marked("Sources of supply"),
    "junctions": marked("Junctions"),
    "study_area": marked("Study area"),
    "tap_points": marked("Permitted tap points"),
    "no_go": marked("No-go areas"),
    "cost_factor": marked("Costlier areas"),
    "cost_per_crossing": marked("Costly crossings"),
    "corridor_factor": marked("Corridors"),
    "raster": marked("Heights, land cover or cost raster"),
}
FLOW_TITLES = {"places": marked("Places"), "links": marked("Links"), "demand": marked("Demand")}
_FLOW_HINTS = {
    "places": marked(
        "Points, each with a name or an id: where links meet, and demand begins and ends."
    ),
    "links": marked(
        "Lines, or a table with from and to. They may have a status, a direction, "
        "a capacity, an opening cost and a unit cost."
    ),
    "demand": marked(
        "Origin, destination, and the demand: in a column for each year, "
        "or with a year column, or as one figure that grows."
    ),
}
_TERRAIN = "no_go", "cost_factor", "cost_per_crossing", "corridor_factor", "raster"
_HINTS = {
    "towns": marked("Towns or buildings, as points or areas, each with a demand or a population."),
    "demand": marked("A table of demand by town, if the towns layer has none."),
    "pipelines": marked("Existing and candidate lines, or roads, or a from/to table of town ids."),
    "sources": marked("City gates, plants and other points of supply."),
    "junctions": marked("Ids and positions of the points where the links of a from/to table meet."),
    "study_area": marked(
        "A concession or another polygon. What lies outside is left out, and listed."
    ),
    "tap_points": marked("The only points at which existing lines may be tapped."),
    "no_go": marked("Polygons that new pipe must go round."),
    "cost_factor": marked(
        "Polygons, such as water or cities, in which pipe costs some times more."
    ),
    "cost_per_crossing": marked("Lines, such as rivers or railways, that cost something to cross."),
    "corridor_factor": marked(
        "Lines, such as roads or rights of way, along which pipe costs less."
    ),
    "raster": marked("A GeoTIFF. Routes then follow the cheapest way over it."),
}
_FORMATS = marked(
    "CSV, Excel or ODS; GeoJSON, GeoPackage, KML, KMZ, GML, DXF, FlatGeobuf or GeoParquet; "
    "a shapefile or MapInfo table, zipped or as all its files; a zipped geodatabase (.gdb). "
    "One OpenStreetMap file (.osm or .osm.pbf) gives both buildings and streets."
)
_USUAL_ROLES = {"towns": ("towns", "pipelines", "sources"), "transport": tuple(FLOW_TITLES)}
_WORDS = {"towns": (TITLES, _HINTS), "transport": (FLOW_TITLES, _FLOW_HINTS)}
# The list of some forty suffixes would bury the button.
_NO_SUFFIXES = "<style>[data-testid=stFileUploaderDropzoneInstructions] { display: none }</style>"


def uploaders() -> None:
    """Draw the three usual boxes, and any others folded away."""
    st.html(_NO_SUFFIXES)
    roles = specs_of(current().draft)
    _row(*(role for role in roles if role in _USUAL_ROLES[current().problem.key]))
    st.caption(tr(_FORMATS))
    if "terrain" in roles:
        with st.expander(
            tr("More layers: demand table, study area, tap points, junctions, terrain")
        ):
            _row("demand", "study_area", "tap_points", "junctions")
            _row(*_TERRAIN[:3])
            _row(*_TERRAIN[3:])
    for fault in st.session_state.pop("upload_faults", ()):
        st.error(literal(fault))
    _what_does_not_fit()


def _what_does_not_fit() -> None:
    owner = current()
    waiting = [*layer_choices.waiting_in_words(owner), town_ids.absent_in_words(owner)]
    if not any(waiting):
        return

    def forget() -> None:
        with owner.changing(tr("forgot what was set aside")):
            layer_choices.WAITING.keep(owner, {})
            town_ids.forget_absent(owner)

    title = tr("**Set aside, and back in use as soon as you upload a file that fits**")
    st.warning(f"{title}\n{bullets([each for each in waiting if each])}")
    entries.button(tr("Forget these"), forget)


def kind_of(slot: Slot) -> str:
    """Return a layer's key in `TITLES`."""
    if slot[0] != "terrain":
        return slot[0]
    part = current().get(slot)
    if "raster" in part or suffix_of(current().file_of(*slot) or "") in RASTER_FORMATS:
        return "raster"
    return next((kind for kind in _TERRAIN[1:] if kind in part), "no_go")


def title_of(slot: Slot) -> str:
    """Name a layer. Rasters share one box, so each goes by its file."""
    kind = kind_of(slot)
    return literal(current().file_of(*slot) or "") if kind == "raster" else tr(TITLES[kind])


def _row(*kinds: str) -> None:
    for column, kind in zip(st.columns(len(kinds)), kinds, strict=True):
        with column:
            _uploader(kind)
            for slot in layer_slots(current().draft):
                if kind_of(slot) == kind:
                    _in_use(slot)


def second_box(kind: str) -> None:
    """Draw a box that is folded away once more, where it is needed."""
    _uploader(kind, ":again")


def _uploader(kind: str, copy: str = "") -> None:
    """Take a layer's files. Uploads always go to a project of the user's, never into a sample."""
    uploads = f"uploads:{kind}"
    key = f"upload:{kind}{copy}:{st.session_state.get(uploads, 0)}"

    def take() -> None:
        if not (contents := {file.name: file.getvalue() for file in st.session_state[key]}):
            return
        try:
            with (
                own_inputs() as own,
                own.changing(tr("uploaded {files}", files=examples(contents, 2))),
            ):
                if kind in _TERRAIN:
                    _take_terrain(own, kind, contents)
                else:
                    _take_layer(own, kind, contents)
        except InputError as error:
            st.session_state.upload_faults = error.problems
        st.session_state[uploads] = st.session_state.get(uploads, 0) + 1  # empties the box

    rasters = RASTER_FORMATS if kind in _TERRAIN else ()
    others = () if kind == "raster" else (*FORMATS, *MAIN_OF, *EXTRAS)
    titles, hints = _WORDS[current().problem.key]
    title = tr(titles[kind])
    st.file_uploader(
        tr("{layer} (optional)", layer=title) if kind in {"pipelines", "sources"} else title,
        list(dict.fromkeys([*others, *rasters])),
        accept_multiple_files=True,
        key=key,
        on_change=take,
        help=tr(hints[kind]),
    )


def _take_layer(own: Inputs, role: str, contents: dict[str, bytes]) -> None:
    before = own.copy()
    own.upload_files(role, contents)
    kept = layer_choices.kept_in_words(own, role)
    if kept and before.file_of(role) != own.file_of(role):
        tell(tr("These choices hold for {file} too: {kept}.", file=own.file_of(role), kept=kept))
    said = from_osm.set_up(before, own, role)
    if said and not before.file_of("towns") and TIME_LIMIT not in typed_settings():
        typed_settings()[TIME_LIMIT] = from_osm.FIRST_LOOK_S
        said += " " + tr(
            "For a first look, the time limit is {seconds} seconds.", seconds=from_osm.FIRST_LOOK_S
        )
    if said:
        tell(said)


def _take_terrain(own: Inputs, kind: str, contents: dict[str, bytes]) -> None:
    """Start a raster with no settings, so that the page asks what its cells hold."""
    rasters = {name: each for name, each in contents.items() if suffix_of(name) in RASTER_FORMATS}
    own.upload_terrain(rasters, {})
    if others := {name: each for name, each in contents.items() if name not in rasters}:
        own.upload_terrain(others, _first_settings(kind))


def _first_settings(kind: str) -> Draft:
    """Start with twice the price, or as much as 100 m of pipe for a crossing."""
    crossing = round(0.1 * (current().get(("economics", "cost_per_km")) or 0))
    usual = {"no_go": True, "cost_factor": 2, "cost_per_crossing": crossing, "corridor_factor": 0.7}
    return {kind: usual[kind]}


def _in_use(slot: Slot) -> None:
    name = current().file_of(*slot)
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        here = name in current().files
        st.markdown(
            tr("Using **{file}**" if here else "Waiting for **{file}**", file=literal(name))
        )
        if not entry().sample:  # a sample could not get its layer back
            key = f"remove:{':'.join(map(str, slot))}"
            entries.button(tr("Remove"), partial(_remove, slot, name), key=key, type="tertiary")


def _remove(slot: Slot, name: str | None) -> None:
    owner = current()
    if owner.file_of(*slot) == name:  # after a double click, the next layer would be in its place
        with owner.changing(tr("removed {name}", name=name)):
            owner.enter(slot, None)

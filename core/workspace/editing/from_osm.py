"""One OpenStreetMap upload sets up the buildings, the streets and a new project's figures."""

from pipeplan.core.base.files import suffix_of
from pipeplan.core.base.language import tr
from pipeplan.core.readers.gis.osm import OSM_FORMATS
from pipeplan.core.scenario import presets
from pipeplan.core.scenario.units import unit_in
from pipeplan.core.workspace.editing import sizes
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.editing.shared_files import lacking_layer

FIRST_LOOK_S = 20  # of solving. A whole town is not proven in the usual minute either
_ROLES = "towns", "pipelines"
_MONEY = "economics", "sizing", "pipe_sizes"
_DEMANDS = "demand", "demand_each", "demand_per_m2"


def set_up(before: Inputs, after: Inputs, role: str) -> str:
    """Fill in what an upload leaves open, but nothing that the planner has set. Say what."""
    if role not in _ROLES or suffix_of(after.file_of(role) or "") not in OSM_FORMATS:
        return ""
    said = [_share(before, after, role)]
    if suffix_of(after.file_of("towns") or "") in OSM_FORMATS:
        if not before.file_of("towns"):
            said += [_street_rules(after), _heat(after)]
        said.append(_demand(after))
    if suffix_of(after.file_of("pipelines") or "") in OSM_FORMATS:
        after.draft["pipelines"].setdefault("every_line", "candidate")
    return " ".join(filter(None, said))


def _share(before: Inputs, after: Inputs, role: str) -> str:
    """Use the file for the other layer too, if that is lacking or shared the last one."""
    (other,), name = set(_ROLES) - {role}, after.file_of(role) or ""
    if before.file_of(role) and before.file_of(role) == before.file_of(other):
        # A new file of the old name got a prefix, which it loses once the old one is gone.
        upload = {name.removeprefix(f"{role}-"): after.files[name]}
        for each in (other, role):
            after.upload_files(each, upload)
    elif found := lacking_layer(after):
        after.set((other,), found[other])
    else:
        return ""
    return tr("{file} gives both the buildings and the streets.", file=after.file_of(other))


def _street_rules(inputs: Inputs) -> str:
    if inputs.get(("network",)) != presets.blank()["network"]:
        return ""
    routes = {"generate_candidates": not inputs.file_of("pipelines")}
    inputs.set(("network",), presets.STREET_RULES | routes)
    return tr("Service lines may be up to 100 m long.")


def _heat(inputs: Inputs) -> str:
    blank = presets.blank()
    if any(inputs.get((table,)) != blank[table] for table in _MONEY):
        return ""
    sizes.use_preset(inputs, "District heat", "kWh/year")
    if inputs.get(("budgets",)) == blank["budgets"]:
        periods, limit = range(1, inputs.get(("horizon", "periods"), 1) + 1), presets.STREET_BUDGET
        inputs.set(("budgets",), [{"periods": [period], "limit": limit} for period in periods])
    return tr("The prices, pipe sizes and budgets are examples for district heat: see Assumptions.")


def _demand(inputs: Inputs) -> str:
    if inputs.file_of("demand") or inputs.get(("towns",)).keys() & _DEMANDS:
        return ""
    unit = unit_in(inputs.get(("economics", "demand_unit"), ""))
    if unit not in presets.USUAL_PER_M2:
        return ""  # the page asks
    inputs.set(("towns", "demand_per_m2"), rate := presets.USUAL_PER_M2[unit])
    return tr("Demand is taken as {rate:g} {unit} for each m² of floor.", rate=rate, unit=unit)

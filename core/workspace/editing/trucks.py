"""Switch trucks on and off, and lose no price that was entered."""

from pydantic import TypeAdapter

from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.trucks import example_trucks
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.editing.set_aside import SetAside

TABLE = ("trucks",)
_UNUSED = SetAside("trucks", TypeAdapter(dict[str, Draft]))


def switch_on(inputs: Inputs) -> None:
    """Plan with the prices as they were left, or else with examples."""
    if inputs.get(TABLE) is None:
        keys = "margin_per_demand", "cost_per_km"
        example = example_trucks(*(inputs.get(("economics", key), 0) for key in keys))
        inputs.set(TABLE, _UNUSED.of(inputs).get("prices", example))
        _UNUSED.keep(inputs, {})


def switch_off(inputs: Inputs) -> None:
    """Plan with pipe alone."""
    if (prices := inputs.get(TABLE)) is not None:
        _UNUSED.keep(inputs, {"prices": prices})
        inputs.set(TABLE, None)

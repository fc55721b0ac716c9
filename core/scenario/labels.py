"""What the dashboard calls the keys of a scenario.

A message names a key in backticks, and gives any example of a file in brackets that begin
"in a scenario file". So one message serves the terminal and, through `on_screen`, the dashboard.
"""

import re
from functools import cache

from pipeplan.core.base.descriptions import Description, descriptions
from pipeplan.core.base.errors import Fault
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.validation import Strict
from pipeplan.core.scenario.segments import Segment
from pipeplan.core.scenario.sizing import PipeSize, SizingRules
from pipeplan.core.scenario.slots import SPECS
from pipeplan.core.scenario.towns import Economics, Horizon, NetworkRules, Scenario
from pipeplan.core.scenario.transport import TRANSPORT_SPECS

_KEY = re.compile(r"`(\w+)`")
_IN_A_FILE = marked("in a scenario file")
# The labels that keys with no description get.
PLAIN_LABELS = (
    *(marked("File"), marked("Shape"), marked("Version")),
    *(marked("Sources"), marked("Terrain"), marked("Network")),
    *(marked("Horizon"), marked("Regional budgets"), marked("Supply limits")),
    *(marked("Targets"), marked("Town edits"), marked("Route edits")),
    *(marked("New routes"), marked("Built"), marked("Sizing")),
    *(marked("Stress"), marked("Until"), marked("Taps")),
    *(marked("Path"), marked("Spend"), marked("At")),
    *(marked("Start"), marked("End"), marked("Segments")),
)


def label_of(key: str) -> str:
    """Return the name of a key's field, without the hint in brackets."""
    field = _labels().get(key)
    return field.worded().label if field else tr(key.replace("_", " ").capitalize())


def keys_in(fault: Fault) -> set[str | int]:
    """Return the keys that could cure a fault."""
    return {*_KEY.findall(fault.cure), *(fault.question.key if fault.question else ())}


def on_screen(message: str) -> str:
    """Put a message in the words of the dashboard."""

    def labelled(key: re.Match[str]) -> str:
        return f'"{label_of(key[1])}"' if key[1] in _labels() else key[0]

    opening = f"{_IN_A_FILE}|{re.escape(tr(_IN_A_FILE))}"
    of_a_file = rf" \((?:{opening}): (?:[^()]|\([^()]*\))*\)"
    return _KEY.sub(labelled, re.sub(of_a_file, "", message))


@cache
def _labels() -> dict[str, Description]:
    """Return what labels each key. Where tables share a key, the later one here gives it."""
    layers = *TRANSPORT_SPECS.values(), *SPECS.values()
    tables: list[type[Strict]] = [Scenario, Segment, PipeSize, *layers, SizingRules]
    tables += [NetworkRules, Horizon, Economics]
    return {key: each for table in tables for key, each in descriptions(table).items()}

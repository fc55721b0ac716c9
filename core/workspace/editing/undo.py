"""The changes that one tab has made to a scenario, to take them back one by one."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import examples, lowered
from pipeplan.core.scenario.labels import label_of
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.editing.merging import merged

MOST_STEPS = 50
_OF_FIELDS = {"horizon", "economics", "network"}
_TABLES = {
    "budgets": marked("budgets"),
    "built": marked("built"),
    "demand": marked("demand layer"),
    "junctions": marked("junctions layer"),
    "later_lines": marked("later lines"),
    "links": marked("links layer"),
    "name": marked("name"),
    "new_routes": marked("new routes"),
    "pipe_sizes": marked("pipe sizes"),
    "pipelines": marked("pipelines layer"),
    "places": marked("places layer"),
    "regional_budgets": marked("regional budgets"),
    "report": marked("logo and approvals"),
    "route_edits": marked("route edits"),
    "segments": marked("segments"),
    "sizing": marked("sizing"),
    "sources": marked("sources layer"),
    "stress": marked("stress"),
    "study_area": marked("study area layer"),
    "supply_limits": marked("supply limits"),
    "tap_points": marked("tap points layer"),
    "targets": marked("targets"),
    "tariff": marked("tariff"),
    "terrain": marked("terrain layer"),
    "town_edits": marked("town edits"),
    "towns": marked("towns layer"),
    "trucks": marked("trucks"),
    "whole_streets": marked("whole streets"),
}


class Step(NamedTuple):
    """A scenario before and after a change, and what that was."""

    before: Inputs
    after: Inputs
    name: str

    @property
    def summary(self) -> str:
        """Its name, or else what it changed."""
        return self.name or examples(dict.fromkeys(_changes(self.before, self.after)), 3)


class History:
    """It finds the changes by comparing, so that none can be made without it."""

    def __init__(self, inputs: Inputs) -> None:
        self._seen = inputs.copy()
        self._steps: deque[Step] = deque(maxlen=MOST_STEPS)

    @property
    def last(self) -> Step | None:
        """The step that `undo` takes back."""
        return self._steps[-1] if self._steps else None

    @property
    def seen(self) -> Inputs:
        """The scenario at the last look. It is not to be changed."""
        return self._seen

    def note(self, inputs: Inputs, summary: str = "") -> None:
        """Make a step of whatever has changed since the last look."""
        before = self._seen
        if self.pass_over(inputs):
            self._steps.append(Step(before, self._seen, summary))

    def pass_over(self, inputs: Inputs) -> bool:
        """Take in changes that are not this tab's to undo. Tell whether there were any."""
        if changed := not self._seen.equals(inputs):
            self._seen = inputs.copy()
        return changed

    def undo(self, inputs: Inputs) -> bool:
        """Take the last step back, but for what another tab has changed since. Tell if all went."""
        step = self._steps.pop()
        undone, clashes = merged(step.after, step.before, inputs)
        inputs.become(undone)
        self.pass_over(inputs)
        return not clashes


def _changes(before: Inputs, after: Inputs) -> Iterator[str]:
    tables = [key for key in before.draft | after.draft if before.get((key,)) != after.get((key,))]
    for table in tables:
        old, new = before.get((table,), {}), after.get((table,), {})
        if table in _OF_FIELDS or (table == "sizing" and old and new):
            yield from (lowered(label_of(key)) for key in old | new if old.get(key) != new.get(key))
        else:
            yield tr(_TABLES.get(table, table.replace("_", " ")))
    if not tables:
        yield tr(
            "a layer's file" if before.files != after.files else "what is kept with the scenario"
        )

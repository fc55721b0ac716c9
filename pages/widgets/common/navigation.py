"""The parts of the navigation: one for each problem."""

from typing import NamedTuple

from pipeplan.core.base.language import marked
from pipeplan.core.problems.problem import Problem
from pipeplan.core.problems.towns import TOWNS
from pipeplan.core.problems.transport import TRANSPORT


class Part(NamedTuple):
    """Its pages are by file name, each with its title and address. The first takes the layers."""

    problem: Problem
    pages: dict[str, tuple[str, str]]
    assumptions_page: str
    plan_page: str

    @property
    def data_page(self) -> str:
        """The file name of its first page."""
        return next(iter(self.pages))


_OF_TOWNS = {
    "data": (marked("Data"), "data"),
    "assumptions": (marked("Assumptions"), "assumptions"),
    "plan": (marked("Plan"), "plan"),
    "compare": (marked("Compare"), "compare"),
    "report": (marked("Report"), "report"),
}
_OF_FLOWS = {
    "flow_data": (marked("Places and links"), "places"),
    "flow_assumptions": (marked("Years and costs"), "costs"),
    "flow_plan": (marked("Flows"), "flows"),
}
PARTS = {
    TOWNS.key: Part(TOWNS, _OF_TOWNS, "assumptions", "plan"),
    TRANSPORT.key: Part(TRANSPORT, _OF_FLOWS, "flow_assumptions", "flow_plan"),
}


def part_with(page: str) -> Part:
    """Return the part that a page belongs to, by its file name."""
    return next(part for part in PARTS.values() if page in part.pages)

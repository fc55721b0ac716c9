"""What version 2 of instance.json adds: pipe sizes, peaks and pressures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from pipeplan.core.base import limits
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.long_lists import LONG
from pipeplan.core.base.validation import Strict
from pipeplan.core.base.words import counted, shortened
from pipeplan.core.formats import column_text as text
from pipeplan.core.formats.instance_checks import named
from pipeplan.solver.arrays import Floats
from pipeplan.solver.hydraulics import Fluid
from pipeplan.solver.steiner.instance import Laid, Size, Sizing

_Amount = Annotated[float, Field(ge=0)]
_Positive = Annotated[float, Field(gt=0)]
GAS_HEIGHTS_M = (-500, 9000)
MOST_STRETCH = 1e6
_EACH_PERIOD = marked("Give {count}: one for each period.")
_EACH_SIZE = marked("Give {count}: one for each size.")
_Fault = tuple[str, str, str]  # place, cause, cure


class SizedNode(Strict):
    """A node's keys for sizes."""

    id: str
    existing: bool = False
    peak: _Amount = 0
    height: float = 0
    supply_bar: float | None = Field(None, gt=0, le=1000)


class SizedLink(Strict):
    """A link's keys for sizes, each with an entry for every size."""

    id: str
    length: _Amount
    surcharge: Annotated[list[_Amount | None], Field(fail_fast=True)] | None = None
    running: Annotated[list[_Amount], Field(fail_fast=True)] | None = None


class _Size(Strict):
    name: str
    capacity: _Amount | None = None
    inner_mm: float | None = Field(None, ge=1, le=10_000)


class _Fluid(Strict):
    kind: Literal["gas", "water"]
    supply_bar: float = Field(gt=0, le=1000)
    min_bar: _Amount
    roughness_mm: _Amount
    density_kg_m3: _Positive
    viscosity_pa_s: _Positive
    compressibility: _Positive = 1
    temperature_c: float = Field(15, gt=-273)


class _Laid(Strict):
    start: str = Field(alias="from")
    to: str
    length: _Amount
    size: str | None = None


class SizingTable(Strict):
    """The key "sizing"."""

    sizes: list[_Size] = Field(min_length=1, max_length=limits.MOST_SIZES)
    cost_factor: Annotated[list[_Amount], LONG]
    spend_factor: Annotated[list[_Amount], LONG]
    running_factor: Annotated[list[_Amount], LONG]
    simultaneity: float = Field(1, gt=0, le=1)
    fluid: _Fluid | None = None
    laid: Annotated[list[_Laid], LONG] = Field(default_factory=list)

    def sizing(self, nodes: Sequence[SizedNode], links: Sequence[SizedLink]) -> Sizing:
        """Return what the file says, once it has no `faults`."""
        nothing, shape = [0.0] * len(self.sizes), (len(links), len(self.sizes))
        bars = np.array([node.supply_bar for node in nodes], dtype=float)
        return Sizing(
            tuple(
                Size(size.name, math.inf if size.capacity is None else size.capacity, size.inner_mm)
                for size in self.sizes
            ),
            np.array([node.peak for node in nodes], dtype=float),
            np.array([node.height for node in nodes], dtype=float),
            np.array([link.length for link in links], dtype=float),
            np.array([link.surcharge or nothing for link in links], dtype=float).reshape(shape),
            np.array([link.running or nothing for link in links], dtype=float).reshape(shape),
            np.array(self.cost_factor, dtype=float),
            np.array(self.spend_factor, dtype=float),
            np.array(self.running_factor, dtype=float),
            simultaneity=self.simultaneity,
            fluid=Fluid(**self.fluid.model_dump()) if self.fluid else None,
            laid=tuple(Laid(pipe.start, pipe.to, pipe.length, pipe.size) for pipe in self.laid),
            own_bar=None if np.isnan(bars).all() else bars,
        )

    def faults(
        self, nodes: Sequence[SizedNode], links: Sequence[SizedLink], periods: int
    ) -> Iterator[_Fault]:
        """Yield whatever does not agree with the rest of the file."""
        count = len(self.sizes)
        if len({size.name for size in self.sizes}) < count:
            yield (
                "sizing, sizes",
                tr("A name is used more than once."),
                tr("Make each name unique."),
            )
        for key in ("cost_factor", "spend_factor", "running_factor"):
            yield from _miscounted(f"sizing, {key}", getattr(self, key), periods, _EACH_PERIOD)
        for link in links:
            for key, values in (("surcharge", link.surcharge), ("running", link.running)):
                place = f"{named('link', shortened(link.id))}, {key}"
                if values is not None:
                    yield from _miscounted(place, values, count, _EACH_SIZE)
                if values and any(values) and not link.length:
                    cure = tr("Give the link a length, or remove the key.")
                    yield place, tr("A link with a length of zero has no size."), cure
        if not any(node.existing for node in nodes):
            yield (
                "sizing",
                tr("No node is existing, so nothing supplies the pipes."),
                tr("Mark one."),
            )
        if self.fluid:
            yield from self._faults_of_pressure(self.fluid)
        if self.fluid and self.fluid.kind == "gas":
            yield from _faults_of_heights(self.fluid, nodes)
        yield from self._faults_of_own_pressures(nodes)
        yield from self._faults_of_laid({node.id for node in nodes if node.existing})

    def _faults_of_pressure(self, fluid: _Fluid) -> Iterator[_Fault]:
        if fluid.min_bar >= fluid.supply_bar:
            yield (
                "sizing, fluid",
                tr("min_bar is not below supply_bar."),
                tr("Correct one of them."),
            )
        for size in self.sizes:
            if (size.inner_mm or 0) <= fluid.roughness_mm:
                cause = tr("It has no bore, or one within the roughness.")
                yield named("size", shortened(size.name)), cause, tr('Give "inner_mm".')

    def _faults_of_own_pressures(self, nodes: Sequence[SizedNode]) -> Iterator[_Fault]:
        for node in nodes:
            if node.supply_bar is None:
                continue
            place = f"{named('node', shortened(node.id))}, supply_bar"
            if not (self.fluid and node.existing):
                cause = tr("Only a supply of gas or water has a pressure of its own.")
                yield place, cause, tr("Remove it.")
            elif self.fluid.min_bar >= node.supply_bar:
                yield place, tr("min_bar is not below supply_bar."), tr("Correct one of them.")

    def _faults_of_laid(self, existing: set[str]) -> Iterator[_Fault]:
        names, all_ends = {size.name for size in self.sizes}, {pipe.to for pipe in self.laid}
        fed: set[str] = set()
        for number, pipe in enumerate(self.laid, start=1):
            place = f"sizing, laid {number}"
            if not {pipe.start, pipe.to} <= existing:
                yield place, tr("One of its ends is not an existing node."), tr("Correct the id.")
            elif pipe.to in fed or (pipe.start in all_ends and pipe.start not in fed):
                cure = tr(
                    "Give each node one laid pipe at most, listed before those that leave it."
                )
                yield place, tr("The laid pipes are not a tree from the supply outwards."), cure
            if pipe.length and pipe.size not in names:
                cause = (
                    tr("There is no size.")
                    if pipe.size is None
                    else tr('There is no size "{size}".', size=shortened(pipe.size))
                )
                yield place, cause, tr('Name one of those in "sizes".')
            elif not pipe.length and pipe.size is not None:
                yield place, tr("A pipe with a length of zero has no size."), tr('Remove "size".')
            fed.add(pipe.to)


def _faults_of_heights(gas: _Fluid, nodes: Sequence[SizedNode]) -> Iterator[_Fault]:
    """Refuse heights at which the air or the gas has no pressure to speak of."""
    fluid, (low, high) = Fluid(**gas.model_dump()), GAS_HEIGHTS_M
    heights = np.array([node.height for node in nodes], dtype=float)
    for node in np.flatnonzero((heights < low) | (heights > high))[:1]:
        cause = tr(
            "A height of {height:,.6g} is not within {low:,} to {high:,} m.",
            height=heights[node],
            low=low,
            high=high,
        )
        yield f"{named('node', shortened(nodes[node].id))}, height", cause, tr("Give it in metres.")
    with np.errstate(all="ignore"):
        stretch = fluid.stretch(heights, heights)[(heights >= low) & (heights <= high)]
    if not ((stretch > 1 / MOST_STRETCH) & (stretch < MOST_STRETCH)).all():
        cause = tr(
            "No gas is so heavy that these heights would change its pressure a thousandfold."
        )
        yield "sizing, fluid", cause, tr("Check its density, compressibility and temperature.")


def _miscounted(place: str, values: Sequence[object], count: int, cure: str) -> Iterator[_Fault]:
    if len(values) != count:
        cause = tr("The list has {values}.", values=counted(len(values), "value"))
        yield place, cause, tr(cure, count=count)


def node_keys(sizing: Sizing, rows: slice) -> Iterator[text.Texts]:
    """Write what version 2 adds to some nodes."""
    yield text.json_key("peak", sizing.peak[rows])
    yield text.json_key("height", sizing.height[rows])
    if sizing.own_bar is not None:
        yield text.json_key("supply_bar", np.nan_to_num(sizing.own_bar[rows]))


def link_keys(sizing: Sizing, km: Floats, rows: slice) -> Iterator[text.Texts]:
    """Write what version 2 adds to some links."""
    for key, values, given in (
        ("surcharge", sizing.surcharge[rows], km[rows] != 0),
        ("running", sizing.running[rows], sizing.running[rows].any(axis=1)),
    ):
        yield text.where(np.asarray(given), text.joined(f', "{key}": ', text.json_rows(values)))


def sizing_table(sizing: Sizing) -> dict[str, Any]:
    """Return the contents of the key "sizing"."""
    return {
        "sizes": [
            {key: value for key, value in asdict(size).items() if value not in (None, math.inf)}
            for size in sizing.sizes
        ],
        "cost_factor": sizing.cost_factor.tolist(),
        "spend_factor": sizing.spend_factor.tolist(),
        "running_factor": sizing.running_factor.tolist(),
        "simultaneity": sizing.simultaneity,
        "fluid": sizing.fluid and asdict(sizing.fluid),
        "laid": [
            {"from": pipe.start, "to": pipe.end, "length": pipe.km, "size": pipe.size}
            for pipe in sizing.laid
        ],
    }

"""What the layers have to say against a scenario's sizes: faults that stop it, and findings."""

from collections.abc import Iterator

import numpy as np

from pipeplan.core.base.errors import Fault
from pipeplan.core.base.findings import Finding, found
from pipeplan.core.base.language import marked, ntr, tr
from pipeplan.core.base.words import amount, examples, shortened
from pipeplan.core.case.heights import describe_heights
from pipeplan.core.case.peaks import peak_per_demand, peaks_of, unit_of_column
from pipeplan.core.case.sizes import size_of
from pipeplan.core.layers.points import items_of
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.presets import USUAL_PEAKS
from pipeplan.core.scenario.sizing import SizingRules
from pipeplan.core.scenario.towns import Scenario
from pipeplan.core.scenario.units import heat_unit_in, unit_in
from pipeplan.solver.status import LIMIT_TOLERANCE

NO_SUPPLY, TOO_LARGE = "no supply", "peak too large"
MOST_NAMED = 3  # towns that get a fault each
TOPIC = marked("Pipe sizes")


def supply_faults(scenario: Scenario, network: Network) -> Iterator[Fault]:
    """Refuse to size a network that may start anywhere, since its loads have no direction."""
    places = network.places
    fed = (places["existing"] | places["supply"]).any() or network.towns["served"].any()
    if scenario.sizing and not fed:
        cause = tr("Pipes are sized from the supply outwards, and there is none.")
        cure = tr(
            "Add an existing line or a source, mark a {noun} as served, or plan without sizes (in "
            "a scenario file: remove [sizing] and [[pipe_sizes]]).",
            noun=network.noun,
        )
        yield Fault("", "sizing", cause, cure, key=("sizing",), kind=NO_SUPPLY)


def peak_faults(scenario: Scenario, network: Network) -> Iterator[Fault]:
    """Name the towns whose peak alone is too much for every size. One on the supply needs none."""
    if (rules := scenario.sizing) is None:
        return
    towns, noun, unit = network.towns, network.noun, tr(scenario.peak_unit)
    largest = max((size_of(size, rules) for size in scenario.pipe_sizes), key=lambda s: s.capacity)
    towns = towns.assign(load=peaks_of(scenario, towns))
    on_the_supply = network.places["supply"].to_numpy()[towns["place"]]
    towns = towns[~towns["served"] & ~towns["excluded"] & ~on_the_supply]
    over = towns[towns["load"] > largest.capacity * (1 + LIMIT_TOLERANCE)]
    over = over.sort_values("load", ascending=False, kind="stable")
    for town, load, own in over[["load", "peak"]][:MOST_NAMED].itertuples():
        cause = tr(
            '{town} has a peak of {peak} {unit}, but the largest size, "{size}", carries '
            "{capacity} {unit}.",
            town=shortened(network.titles[town]),
            peak=amount(load, up=True),
            unit=unit,
            size=shortened(largest.name),
            capacity=amount(largest.capacity, down=True),
        )
        cure = tr("Add a larger size, correct its peak, or exclude the {noun}.", noun=noun)
        if np.isnan(own):
            cure = tr(
                "Add a larger size, correct its demand or the peak per unit of demand, or exclude "
                "the {noun}.",
                noun=noun,
            )
        yield Fault("", "pipe_sizes", cause, cure, key=("pipe_sizes",), kind=TOO_LARGE)
    if len(rest := over.index[MOST_NAMED:]):
        names = examples(shortened(network.titles[town]) for town in rest)
        cause = ntr(
            "No size carries the peak of {count:,} more {noun}: {names}.",
            "No size carries the peak of {count:,} more {noun}s: {names}.",
            len(rest),
            noun=noun,
            names=names,
        )
        cure = tr("With so many, check the unit of demand and the peak per unit of it.")
        yield Fault("", "pipe_sizes", cause, cure, key=("pipe_sizes",), kind=TOO_LARGE)


def describe_sizing(scenario: Scenario, network: Network) -> Iterator[Finding]:
    """Say where the units, the peaks or the heights may not be what the planner means."""
    towns = network.towns
    if unit := unit_mismatch(scenario, network):
        text = tr(
            "The column of demand is in {unit}, but the unit of demand is {named}. The margin "
            "counts per unit of the column, so the NPV is likely far out: correct `demand_unit` "
            "and `margin_per_demand`.",
            unit=tr(unit),
            named=tr(scenario.economics.demand_unit),
        )
        yield Finding(text, warning=True, topic="Unit of demand")
    if (rules := scenario.sizing) is None:
        return
    new = towns[~towns["served"] & ~towns["excluded"]]
    blank = new["peak"].isna()
    if blank.any():
        yield from _doubtful_peak(scenario, rules)
    if not blank.all():
        text = tr(
            "With no peak in the layer, and so given {peak:.6g} {unit} per unit of demand: {{}}.",
            peak=peak_per_demand(scenario, towns),
            unit=tr(scenario.peak_unit),
        )
        yield from found(TOPIC, text, items_of(new[blank]), network.noun)
        edited = [town for town, edit in scenario.town_edits.items() if edit.demand is not None]
        text = tr("The demand is edited, but the peak is still that of the layer: {}.")
        kept = items_of(new[~blank & new.index.isin(edited)])
        yield from found(TOPIC, text, kept, network.noun, warning=True)
    if not rules.cost_per_kwh and any(size.loss_w_per_m for size in scenario.pipe_sizes):
        text = tr("The pipes lose heat, but that costs nothing until `cost_per_kwh` is set.")
        yield Finding(text, warning=True, topic=TOPIC)
    yield from describe_heights(scenario, network)


def unit_mismatch(scenario: Scenario, network: Network) -> str:
    """Return the unit that the demand's header states, if the scenario names another; or ""."""
    unit, named = unit_of_column(network.towns), scenario.economics.demand_unit
    return unit if unit_in(named) and unit != heat_unit_in(named) else ""


def _doubtful_peak(scenario: Scenario, rules: SizingRules) -> Iterator[Finding]:
    """Warn of a peak that is the usual one for another unit of demand than the scenario's."""
    named = scenario.economics.demand_unit
    if "demand_unit" not in scenario.economics.model_fields_set and rules.peak_per_demand == 1:
        return
    for unit, peak in USUAL_PEAKS.get(rules.by, {}).items():
        if rules.peak_per_demand == peak and unit != unit_in(named):
            text = tr(
                "A peak of {peak:g} {peak_unit} per unit suits a demand in {unit}, but yours is "
                "in {named}. Check `peak_per_demand`, on which every size hangs.",
                peak=peak,
                peak_unit=tr(scenario.peak_unit),
                unit=tr(unit),
                named=tr(named),
            )
            yield Finding(text, warning=True, topic=TOPIC)

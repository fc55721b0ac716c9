"""What is wrong with a catalogue, or with the rules for sizes, whatever the layers hold."""

from collections import Counter
from collections.abc import Iterator

from pipeplan.core.base.errors import Fault
from pipeplan.core.base.limits import MOST_SIZES
from pipeplan.core.base.validation import fault_at
from pipeplan.core.base.words import examples, in_words, shortened
from pipeplan.core.scenario.sizing import KEYS, PipeSize, SizingRules
from pipeplan.core.scenario.towns import Scenario


def size_faults(scenario: Scenario) -> Iterator[Fault]:
    """Yield every such fault."""
    if (rules := scenario.sizing) is None:
        cure = "Give it `capacity`, or have the plan size its pipes (in a scenario file: [sizing])."
        for index, size in enumerate(scenario.pipe_sizes):
            if size.capacity is None:
                yield fault_at(("pipe_sizes", index), f"{_named(size)} has no capacity.", cure)
        return
    yield from _of_rules(rules)
    yield from _of_catalogue(scenario.pipe_sizes, rules)
    yield from _of_named_sizes(scenario)


def _named(size: PipeSize) -> str:
    return f'The size "{shortened(size.name)}"'


def _of_rules(rules: SizingRules) -> Iterator[Fault]:
    for key in sorted(rules.model_fields_set - {"by", *KEYS[rules.by]}):
        owners = in_words([kind for kind, keys in KEYS.items() if key in keys])
        cause = f"This is for {owners}, but the pipes are sized by {rules.by}."
        yield fault_at(("sizing", key), cause, "Remove it, or change `by`.")
    if rules.by == "heat" and rules.return_c >= rules.flow_c:
        cause = (
            f"A return at {rules.return_c:g} °C is not below the flow at {rules.flow_c:g} °C, "
            "so no heat is carried."
        )
        yield fault_at(("sizing", "return_c"), cause, "Lower it, or raise `flow_c`.")
    if rules.by == "water" and not 0 <= rules.temperature_c <= 100:
        cause = f"Water at {rules.temperature_c:g} °C freezes or boils."
        yield fault_at(("sizing", "temperature_c"), cause, "Use 0 to 100 °C.")
    if rules.by in {"gas", "water"}:
        yield from _of_pressures(rules)


def _of_pressures(rules: SizingRules) -> Iterator[Fault]:
    supply, least = rules.supply_bar, rules.min_bar
    for key, bar in (("supply_bar", supply), ("min_bar", least)):
        if bar is None:
            cause = f"This is missing, and pipes for {rules.by} are sized by their pressures."
            yield fault_at(("sizing", key), cause, "Add it, in bar above the atmosphere.")
    if supply is not None and least is not None and least >= supply:
        cause = f"The minimum of {least:g} bar is not below the supply pressure of {supply:g} bar."
        yield fault_at(("sizing", "min_bar"), cause, "Lower it, or raise `supply_bar`.")


def _of_catalogue(sizes: list[PipeSize], rules: SizingRules) -> Iterator[Fault]:
    place = ("pipe_sizes",)
    if not sizes:
        cure = (
            "Add a size (in a scenario file: [[pipe_sizes]]), "
            "or plan without sizes (in a scenario file: remove [sizing])."
        )
        yield fault_at(place, "Pipes are to be sized, but the catalogue is empty.", cure)
    if len(sizes) > MOST_SIZES:
        cause = f"The catalogue has {len(sizes):,} sizes, over the limit of {MOST_SIZES}."
        yield fault_at(place, cause, "Keep those that you would lay.")
    for name, count in Counter(size.name for size in sizes).items():
        if count > 1:
            cause = f'{count} sizes are called "{shortened(name)}".'
            yield fault_at(place, cause, "Give each a name of its own.")
    for index, size in enumerate(sizes):
        for cause, cure in _of_size(size, rules):
            yield fault_at((*place, index), f"{_named(size)} {cause}", cure)


def _of_size(size: PipeSize, rules: SizingRules) -> Iterator[tuple[str, str]]:
    by, bore = rules.by, size.inner_mm
    if by == "capacity" and size.capacity is None:
        yield "has no capacity.", "Give it `capacity`, or size by gas, water or heat (`by`)."
    elif by == "heat" and bore is None and size.capacity is None:
        yield "has no bore and no capacity.", "Give it `inner_mm`, or `capacity` in kW."
    elif by in {"gas", "water"} and bore is None:
        cure = "Give it `inner_mm`, or size by capacity (`by`)."
        yield "has no bore, from which its loss of pressure would follow.", cure
    elif by != "capacity" and bore and rules.roughness_mm >= bore / 2:
        cause = f"has a bore of {bore:g} mm, which a roughness of {rules.roughness_mm:g} mm closes."
        yield cause, "Correct `inner_mm` or `roughness_mm`: both are in mm."
    if by != "heat" and size.loss_w_per_m:
        yield f"has a heat loss, but the pipes are sized by {by}.", "Clear it, or change `by`."


def _of_named_sizes(scenario: Scenario) -> Iterator[Fault]:
    known = [size.name for size in scenario.pipe_sizes]
    built = scenario.built.routes if scenario.built else []
    named: dict[tuple[str | int, ...], str | None] = {
        **{("route_edits", k): edit.size for k, edit in enumerate(scenario.route_edits)},
        **{("built", "routes", k): route.size for k, route in enumerate(built)},
    }
    cure = f"Add it to the catalogue, or use one of: {examples(known, 12)}."
    for place, name in named.items():
        if known and name is not None and name not in known:
            cause = f'The catalogue has no size "{shortened(name)}".'
            yield fault_at((*place, "size"), cause, cure)

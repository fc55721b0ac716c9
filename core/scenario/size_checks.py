"""What is wrong with a catalogue, or with the rules for sizes, whatever the layers hold."""

from collections import Counter
from collections.abc import Iterator

from pipeplan.core.base.errors import Fault
from pipeplan.core.base.language import tr
from pipeplan.core.base.limits import MOST_SIZES
from pipeplan.core.base.validation import fault_at
from pipeplan.core.base.words import examples, in_words, shortened
from pipeplan.core.scenario.sizing import KEYS, PipeSize, SizingRules
from pipeplan.core.scenario.towns import Scenario


def size_faults(scenario: Scenario) -> Iterator[Fault]:
    """Yield every such fault."""
    if (rules := scenario.sizing) is None:
        cure = tr(
            "Give it `capacity`, or have the plan size its pipes (in a scenario file: [sizing])."
        )
        for index, size in enumerate(scenario.pipe_sizes):
            if size.capacity is None:
                yield fault_at(("pipe_sizes", index), _no_capacity(size), cure)
        return
    yield from _of_rules(rules)
    yield from _of_catalogue(scenario.pipe_sizes, rules)
    yield from _of_named_sizes(scenario)


def _no_capacity(size: PipeSize) -> str:
    return tr('The size "{name}" has no capacity.', name=shortened(size.name))


def _of_rules(rules: SizingRules) -> Iterator[Fault]:
    for key in sorted(rules.model_fields_set - {"by", *KEYS[rules.by]}):
        owners = in_words([tr(kind) for kind, keys in KEYS.items() if key in keys])
        cause = tr(
            "This is for {owners}, but the pipes are sized by {kind}.",
            owners=owners,
            kind=tr(rules.by),
        )
        yield fault_at(("sizing", key), cause, tr("Remove it, or change `by`."))
    if rules.by == "heat" and rules.return_c >= rules.flow_c:
        cause = tr(
            "A return at {return_c:g} °C is not below the flow at {flow_c:g} °C, "
            "so no heat is carried.",
            return_c=rules.return_c,
            flow_c=rules.flow_c,
        )
        yield fault_at(("sizing", "return_c"), cause, tr("Lower it, or raise `flow_c`."))
    if rules.by == "water" and not 0 <= rules.temperature_c <= 100:
        cause = tr(
            "Water at {temperature_c:g} °C freezes or boils.", temperature_c=rules.temperature_c
        )
        yield fault_at(("sizing", "temperature_c"), cause, tr("Use 0 to 100 °C."))
    if rules.by in {"gas", "water"}:
        yield from _of_pressures(rules)


def _of_pressures(rules: SizingRules) -> Iterator[Fault]:
    supply, least = rules.supply_bar, rules.min_bar
    for key, bar in (("supply_bar", supply), ("min_bar", least)):
        if bar is None:
            cause = tr(
                "This is missing, and pipes for {kind} are sized by their pressures.",
                kind=tr(rules.by),
            )
            yield fault_at(("sizing", key), cause, tr("Add it, in bar above the atmosphere."))
    if supply is not None and least is not None and least >= supply:
        cause = tr(
            "The minimum of {least:g} bar is not below the supply pressure of {supply:g} bar.",
            least=least,
            supply=supply,
        )
        yield fault_at(("sizing", "min_bar"), cause, tr("Lower it, or raise `supply_bar`."))


def _of_catalogue(sizes: list[PipeSize], rules: SizingRules) -> Iterator[Fault]:
    place = ("pipe_sizes",)
    if not sizes:
        cure = tr(
            "Add a size (in a scenario file: [[pipe_sizes]]), "
            "or plan without sizes (in a scenario file: remove [sizing])."
        )
        yield fault_at(place, tr("Pipes are to be sized, but the catalogue is empty."), cure)
    if len(sizes) > MOST_SIZES:
        cause = tr(
            "The catalogue has {count:,} sizes, over the limit of {most}.",
            count=len(sizes),
            most=MOST_SIZES,
        )
        yield fault_at(place, cause, tr("Keep those that you would lay."))
    for name, count in Counter(size.name for size in sizes).items():
        if count > 1:
            cause = tr('{count} sizes are called "{name}".', count=count, name=shortened(name))
            yield fault_at(place, cause, tr("Give each a name of its own."))
    for index, size in enumerate(sizes):
        for cause, cure in _of_size(size, rules):
            yield fault_at((*place, index), cause, cure)


def _of_size(size: PipeSize, rules: SizingRules) -> Iterator[tuple[str, str]]:
    by, bore, name = rules.by, size.inner_mm, shortened(size.name)
    if by == "capacity" and size.capacity is None:
        yield _no_capacity(size), tr("Give it `capacity`, or size by gas, water or heat (`by`).")
    elif by == "heat" and bore is None and size.capacity is None:
        cause = tr('The size "{name}" has no bore and no capacity.', name=name)
        yield cause, tr("Give it `inner_mm`, or `capacity` in kW.")
    elif by in {"gas", "water"} and bore is None:
        cure = tr("Give it `inner_mm`, or size by capacity (`by`).")
        cause = tr(
            'The size "{name}" has no bore, from which its loss of pressure would follow.',
            name=name,
        )
        yield cause, cure
    elif by != "capacity" and bore and rules.roughness_mm >= bore / 2:
        cause = tr(
            'The size "{name}" has a bore of {bore:g} mm, '
            "which a roughness of {roughness_mm:g} mm closes.",
            name=name,
            bore=bore,
            roughness_mm=rules.roughness_mm,
        )
        yield cause, tr("Correct `inner_mm` or `roughness_mm`: both are in mm.")
    if by != "heat" and size.loss_w_per_m:
        cause = tr(
            'The size "{name}" has a heat loss, but the pipes are sized by {kind}.',
            name=name,
            kind=tr(by),
        )
        yield cause, tr("Clear it, or change `by`.")


def _of_named_sizes(scenario: Scenario) -> Iterator[Fault]:
    known = [size.name for size in scenario.pipe_sizes]
    built = scenario.built.routes if scenario.built else []
    named: dict[tuple[str | int, ...], str | None] = {
        **{("route_edits", k): edit.size for k, edit in enumerate(scenario.route_edits)},
        **{("built", "routes", k): route.size for k, route in enumerate(built)},
    }
    cure = tr("Add it to the catalogue, or use one of: {names}.", names=examples(known, 12))
    for place, name in named.items():
        if known and name is not None and name not in known:
            cause = tr('The catalogue has no size "{name}".', name=shortened(name))
            yield fault_at((*place, "size"), cause, cure)

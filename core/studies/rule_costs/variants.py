"""A scenario without each of its rules in turn."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import NamedTuple

from pipeplan.core.base.language import ENGLISH, marked, speaking, tr
from pipeplan.core.base.words import counted
from pipeplan.core.case.case import Case, varied
from pipeplan.core.case.rules.routes import route_at
from pipeplan.core.plan.wording import condition_in_words
from pipeplan.core.scenario.rules import Decision
from pipeplan.core.scenario.towns import Scenario

MOST_VARIANTS = 20
TOGETHER = marked("All rules together")

_EDITS = {  # the keys that are lifted together
    ("required_by", "year"): marked("Deadline or fixed year for {name}"),
    ("excluded",): marked("Exclusion of {name}"),
    ("grant",): marked("Grant for {name}"),
    ("demand",): marked("Changed demand of {name}"),
    ("cost",): marked("Changed cost of {name}"),
    ("size",): marked("Fixed size of {name}"),
}

_Lift = Callable[[Scenario], Scenario]


class _Kind(NamedTuple):
    """The rules of one kind, each with its name and how to do without it."""

    name: str
    rules: Sequence[tuple[str, _Lift]]

    def as_one(self) -> "_Kind":
        def lift_all(scenario: Scenario) -> Scenario:
            return reduce(lambda so_far, rule: rule[1](so_far), self.rules, scenario)

        return _Kind(self.name, [(self.name, lift_all)])


def rule_variants(case: Case) -> list[Case]:
    """Return the scenario, and then the same without each rule, named by that rule.

    If there are too many, the most numerous kinds are lifted as a whole. Last comes the scenario
    without any, since rules that overlap can each cost nothing while the other stands.
    """
    with speaking(ENGLISH):
        base, lifts = case.scenario, _lifts(case)
    return varied(case, [base, *(_with(lift(base), name=name) for name, lift in lifts)])


def rule_names(case: Case) -> list[str]:
    """Return the names of the `rule_variants`."""
    return [case.scenario.name, *(name for name, _ in _lifts(case))]


def _lifts(case: Case) -> list[tuple[str, _Lift]]:
    kinds = [kind for kind in (*_rules(case), *_edits(case), *_columns(case)) if kind.rules]
    for index in sorted(range(len(kinds)), key=lambda index: -len(kinds[index].rules)):
        if sum(len(kind.rules) for kind in kinds) > MOST_VARIANTS and kinds[index].rules[1:]:
            kinds[index] = kinds[index].as_one()
    rules = [rule for kind in kinds for rule in kind.rules]
    if len(rules) > 1:
        rules = [*rules, *_Kind(tr(TOGETHER), rules).as_one().rules]
    return rules


def _with(scenario: Scenario, **changes: object) -> Scenario:
    return scenario.model_copy(update=changes)


def _rules(case: Case) -> Iterator[_Kind]:
    scenario = case.scenario

    def without(table: str, rule: object, scenario: Scenario) -> Scenario:
        return _with(scenario, **{table: [r for r in getattr(scenario, table) if r is not rule]})

    def named(rule: object) -> str:
        # By value, since a saved case has copies. Equal rules have equal conditions.
        own = (condition_in_words(case, each) for each in case.conditions if each.rule == rule)
        name = f" {tr('and')} ".join(dict.fromkeys(own))
        return name[:1].upper() + name[1:]

    for table, title in (
        ("supply_limits", marked("All {count} supply limits")),
        ("targets", marked("All {count} targets")),
        ("regional_budgets", marked("All {count} regional budgets")),
    ):
        rules = [(named(rule), partial(without, table, rule)) for rule in getattr(scenario, table)]
        yield _Kind(tr(title, count=len(rules)), rules)
    streets = [
        (
            tr("All of {name} by {year}", name=street.name, year=street.year),
            partial(without, "whole_streets", street),
        )
        for street in scenario.whole_streets
    ]
    yield _Kind(tr("All {count} whole streets", count=len(streets)), streets)
    drawn = [
        (tr("New route {name}", name=route.name or number), partial(without, "new_routes", route))
        for number, route in enumerate(scenario.new_routes, start=1)
    ]
    yield _Kind(tr("All {count} new routes", count=len(drawn)), drawn)

    def at_once(name: str, scenario: Scenario) -> Scenario:
        now = {"year": scenario.horizon.first_year}
        lines = [
            each.model_copy(update=now if each.name == name else {})
            for each in scenario.later_lines
        ]
        return _with(scenario, later_lines=lines)

    waits = [
        (
            tr("Waiting until {year} for {name}", year=line.year, name=line.name),
            partial(at_once, line.name),
        )
        for line in scenario.later_lines
    ]
    yield _Kind(tr("Waiting for {lines}", lines=counted(len(waits), "line")), waits)
    if scenario.tap_points:
        yield _Kind("", [(tr("Tapping only at the tap points"), partial(_with, tap_points=None))])


def _edits(case: Case) -> Iterator[_Kind]:
    scenario, network = case.scenario, case.network

    def of_town(town: str, blank: dict[str, object], scenario: Scenario) -> Scenario:
        edit = scenario.town_edits[town].model_copy(update=blank)
        return _with(scenario, town_edits=scenario.town_edits | {town: edit})

    def of_route(index: int, blank: dict[str, object], scenario: Scenario) -> Scenario:
        edits = zip(scenario.route_edits, meant, strict=True)
        lifted = [edit.model_copy(update=blank if k == index else {}) for edit, k in edits]
        return _with(scenario, route_edits=lifted)

    meant = [route_at(network, edit.at) for edit in scenario.route_edits]
    names = network.towns["name"][~network.towns["served"]].to_dict()
    edited: dict[str, list[tuple[str, Decision, Callable[..., Scenario]]]] = {
        network.noun: [
            (names[town], edit, partial(of_town, town))
            for town, edit in scenario.town_edits.items()
            if town in names
        ],
        "route": [
            (tr("route {name}", name=route.name), route.edit, partial(of_route, index))
            for index, route in enumerate(network.routes)
            if route.edit
        ],
    }
    for noun, things in edited.items():
        for keys, title in _EDITS.items():
            blank = {key: 0 if key == "grant" else None for key in keys}
            rules = [
                (tr(title, name=name), partial(lift, blank))
                for name, edit, lift in things
                if any(_is_set(edit, key) for key in keys)
            ]
            yield _Kind(tr(title, name=counted(len(rules), noun)), rules)


def _is_set(edit: Decision, key: str) -> bool:
    value = getattr(edit, key, None)
    return value is not None if key in {"demand", "cost"} else bool(value)


def _columns(case: Case) -> Iterator[_Kind]:
    """Yield the requirements and exclusions that the towns layer itself holds."""
    towns = case.network.towns
    towns = towns[~towns["served"] & ~towns.index.isin(list(case.scenario.town_edits))]

    def without(column: str, scenario: Scenario) -> Scenario:
        return _with(scenario, towns=scenario.towns.model_copy(update={column: ""}))

    for column, title, has_one in (
        ("required_by", tr("The deadlines in the layer"), towns["required_by"].notna()),
        ("excluded", tr("The exclusions in the layer"), towns["excluded"]),
    ):
        if has_one.any():
            yield _Kind("", [(title, partial(without, column))])

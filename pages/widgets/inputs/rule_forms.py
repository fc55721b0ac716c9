"""Edit the rules of the real job: supply, coverage, regional budgets, taps, lines and grants."""

from collections.abc import Iterator

import streamlit as st

from pipeplan.core.base.language import countable, tr
from pipeplan.core.base.words import counted, in_words
from pipeplan.core.case.case import Case
from pipeplan.core.case.editing import Edit, edits_in
from pipeplan.core.case.rules.streets import street_names
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.towns import Horizon
from pipeplan.core.workspace.editing.inputs import Path
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal, show_rule_problems, show_warnings
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.common.tabs import kept_tabs
from pipeplan.pages.widgets.editing.edit_list import edit_list
from pipeplan.pages.widgets.inputs.budget_editor import choose_periods
from pipeplan.pages.widgets.inputs.layer_forms import region_column, values_in


def rules_in_use() -> str:
    """Name the rules that the draft holds, since they are folded away; "" if there is none."""
    owner, factor = current(), fields.value(("economics", "demand_factor"))
    counts = {
        countable("supply limit"): len(owner.get(("supply_limits",), [])),
        countable("target"): len(owner.get(("targets",), [])),
        countable("regional budget"): len(owner.get(("regional_budgets",), [])),
        countable("whole street"): len(owner.get(("whole_streets",), [])),
        countable("later line"): len(owner.get(("later_lines",), [])),
        countable("grant"): len(_grants(None)),
    }
    rules = [counted(count, noun) for noun, count in counts.items() if count]
    rules += [tr("permitted tap points")] if owner.file_of("tap_points") else []
    rules += [tr("demand scaled to {percent:g} %", percent=100 * factor)] if factor != 1 else []
    return tr("In use: {rules}.", rules=in_words(rules)) if rules else ""


def _grants(case: Case | None) -> list[Edit]:
    return [edit for edit in edits_in(current().draft, case) if edit.path[-1] == "grant"]


def rule_forms(case: Case | None, horizon: Horizon, noun: str) -> None:
    """Show a tab for each kind of rule. They stay when a rule leaves no `case`, to mend it."""
    supply, coverage, regions, taps, lines, granted, demand = kept_tabs(
        [
            tr("Supply"),
            tr("Coverage"),
            tr("Regions"),
            tr("Tap points"),
            tr("Others' lines"),
            tr("Grants"),
            tr("Demand"),
        ],
        "rule_tab",
    )
    with supply:
        _supply_limits(case, horizon)
    with coverage:
        _targets(case, horizon, noun)
        _whole_streets(case, horizon, noun)
    with regions:
        _regional_budgets(case, horizon, noun)
    with taps:
        _tap_points()
    with lines:
        _later_lines(horizon)
    with granted:
        st.caption(
            tr(
                "Money that someone else pays if a {noun} is connected or a route is built. "
                "Give one on the Data page, under **Edit the map**.",
                noun=noun,
            )
        )
        edit_list(_grants(case), "grant")
    with demand:
        st.caption(
            tr(
                "Try a lower or higher forecast: every {noun}'s demand is multiplied by this.",
                noun=noun,
            )
        )
        with st.columns(4)[0]:
            fields.edit("economics", "demand_factor")
    with st.container():
        show_rule_problems()
        if case:  # the top of the page, which has these too, is out of sight
            show_warnings([each for each in case.findings if each.topic == "Rules"])


def _rows(table: str, noun: str) -> Iterator[tuple[Path, str]]:
    """Open a line of the page for each row of a table, and give its path and its name."""
    owner = current()
    for index in range(len(owner.get((table,), []))):
        path, name = (table, index), f"{tr(noun)} {index + 1}"
        with st.container(horizontal=True, vertical_alignment="bottom"):
            yield path, name
            fields.remove_row(tr("Remove {name}", name=name), table, index)


def _add_button(table: str, label: str, new: Draft) -> None:
    fields.add_row(label, table, lambda: new)


def _year(label: str, path: Path) -> None:
    fields.edit(*path, "year", label=label, width=200)


def _last_year(horizon: Horizon) -> int:
    return horizon.year(horizon.periods + 1) - 1


def _open_demand(case: Case | None) -> int:
    """Return the demand that could be connected, to two digits, as a figure to start from."""
    if case is None:
        return 0
    towns = case.network.towns
    return round(float(f"{case.money.demand_connected(towns[~towns['served']]).sum():.2g}"))


def _supply_limits(case: Case | None, horizon: Horizon) -> None:
    st.caption(
        tr(
            "The most new demand that may be connected by the end of a year, "
            "counted from the start "
            "of the plan. Add a limit for each year in which the supply changes."
        )
    )
    new = {"year": _last_year(horizon), "demand": _open_demand(case) // 2}
    if rows := current().get(("supply_limits",)):
        new = rows[-1] | {"year": min(rows[-1]["year"] + 1, _last_year(horizon))}
    for path, name in _rows("supply_limits", countable("supply limit")):
        _year(tr("Year of {name}", name=name), path)
        fields.edit(*path, "demand", width=320)
    _add_button("supply_limits", tr("Add a supply limit"), new)


def _targets(case: Case | None, horizon: Horizon, noun: str) -> None:
    st.caption(
        tr("The fewest {noun}s, or the least demand, to be newly connected by a year.", noun=noun)
    )
    for path, name in _rows("targets", countable("target")):
        _year(tr("Year of {name}", name=name), path)
        fields.edit(*path, "towns", width=150)
        fields.edit(*path, "demand")
        if _regions(case) or current().get((*path, "regions")):
            _choose_regions(tr("In these regions"), path, case, tr("Anywhere"))
    _add_button("targets", tr("Add a target"), {"year": _last_year(horizon), "towns": 1})


def _whole_streets(case: Case | None, horizon: Horizon, noun: str) -> None:
    owner = current()
    rows = owner.get(("whole_streets",), [])
    if not (rows or fields.scale().has_roads):
        return
    names = street_names(case.network) if case else values_in(("pipelines",), "name")
    st.caption(
        tr(
            "Connect a whole street: every {noun} that is tied to it is required by a year.",
            noun=noun,
        )
    )
    for path, name in _rows("whole_streets", countable("street")):
        now = owner.get((*path, "name"))
        choices = list(dict.fromkeys([*names, now]))
        fields.choice(tr("Name of {name}", name=name), (*path, "name"), choices, now, width=420)
        _year(tr("Year of {name}", name=name), path)
    if not names:
        st.info(tr("This needs a pipelines layer with the streets' names. See the Data page."))
        return

    def add(name: str) -> None:
        new = {"name": name, "year": _last_year(horizon)}
        owner.set(("whole_streets",), [*owner.get(("whole_streets",), []), new])

    free = [name for name in names if name not in {row["name"] for row in rows}]
    look = {"placeholder": tr("Type its name"), "width": 420}
    entries.one_of(tr("Add a whole street"), "whole_streets", free, None, add, **look)


def _regional_budgets(case: Case | None, horizon: Horizon, noun: str) -> None:
    st.caption(tr("A limit on the investment in some regions, on top of the budgets above."))
    with st.columns(3)[0]:
        region_column(tr("Column with each {noun}'s region", noun=noun))
    for path, name in _rows("regional_budgets", countable("regional budget")):
        _choose_regions(tr("Regions of {name}", name=name), path, case, tr("Choose one or more"))
        choose_periods(tr("Years of {name}", name=name), path, horizon)
        fields.edit(*path, "limit")
    if regions := _regions(case):
        taken = [
            name for row in current().get(("regional_budgets",), []) for name in row["regions"]
        ]
        limits = [row.get("limit", 0) for row in current().get(("budgets",), [])]
        total = max(limits, default=50 * (fields.value(("economics", "cost_per_km")) or 0))
        new = {
            "regions": [next((name for name in regions if name not in taken), regions[0])],
            "periods": list(range(1, horizon.periods + 1)),
            "limit": round(total / 2),
        }
        _add_button("regional_budgets", tr("Add a regional budget"), new)


def _regions(case: Case | None) -> list[str]:
    if case is None:
        return values_in(("towns",), "region")
    return sorted(set(case.network.towns["region"].dropna()) - {""})


def _choose_regions(label: str, path: Path, case: Case | None, placeholder: str) -> None:
    path = (*path, "regions")
    stored = current().get(path, [])
    chosen = [str(code) for code in (stored if isinstance(stored, list) else [stored])]
    names = list(dict.fromkeys([*_regions(case), *chosen]))
    fields.choices(label, path, names, chosen, placeholder=placeholder, wrap=True)


def _tap_points() -> None:
    if name := current().file_of("tap_points"):
        st.markdown(
            tr("Existing lines are tapped only at the points of **{name}**.", name=literal(name))
        )
    else:
        st.markdown(tr("Existing lines may be tapped anywhere."))
    st.caption(
        tr("Upload or remove the permitted tap points on the Data page, under **More layers**.")
    )


def _later_lines(horizon: Horizon) -> None:
    st.caption(
        tr(
            "Another company's line, from your pipelines layer. It costs you nothing to build, "
            "and can be tapped from the year in which it opens."
        )
    )
    owner, names = current(), values_in(("pipelines",), "name")
    rows = owner.get(("later_lines",), [])
    for path, name in _rows("later_lines", countable("line")):
        now = owner.get((*path, "name"))
        choices = list(dict.fromkeys([*names, now]))
        fields.choice(tr("Name of {name}", name=name), (*path, "name"), choices, now, width=420)
        _year(tr("Opening year of {name}", name=name), path)
    if not names:
        st.info(tr("This needs a pipelines layer with a column of names. See the Data page."))
        return

    def add(name: str) -> None:
        year = horizon.year(min(2, horizon.periods))
        owner.set(
            ("later_lines",), [*owner.get(("later_lines",), []), {"name": name, "year": year}]
        )

    free = [name for name in names if name not in {row["name"] for row in rows}]
    label = tr("Add a line that opens later")
    entries.one_of(
        label, "later_lines", free, None, add, placeholder=tr("Type its name"), width=420
    )

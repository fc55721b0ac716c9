"""Two or more scenarios of the project side by side, or low, base and high demand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import streamlit as st

from pipeplan.core.case import Case
from pipeplan.core.problems import InputError, Problems, in_words
from pipeplan.core.report.difference_map import difference_map
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.studies import comparison, scenarios
from pipeplan.core.studies.input_differences import input_differences
from pipeplan.core.studies.transfer import transferred
from pipeplan.core.workspace.desk import Desk
from pipeplan.pages.widgets import entries
from pipeplan.pages.widgets.messages import bullets, literal
from pipeplan.pages.widgets.outcomes import remembered, show_clickable, show_verdict
from pipeplan.pages.widgets.runs import finished_outcomes
from pipeplan.pages.widgets.state import desk, settings, siblings
from pipeplan.pages.widgets.studies import show_moves, start_button
from pipeplan.pages.widgets.tables import show_text_table
from pipeplan.solver.result import Plan

DEMAND, SCENARIOS = "demand", "scenarios"


def demand_view(case: Case | None) -> None:
    """Offer to plan for a forecast that is wrong either way."""
    st.markdown(
        "What if the forecast is wrong? This plans for the demand as it is, and for less and more "
        "of it everywhere. Each takes up to the time limit."
    )
    spread = entries.setting("Lower and higher by (%)", "spread", 20, 1, 100, width=200)

    def start() -> None:
        cases = scenarios.demand_cases(desk().case(), spread / 100)
        desk().start(DEMAND, cases, settings(), keep_known=True)

    start_button("Compare low, base and high demand", DEMAND, start, ready=case is not None)
    if outcomes := finished_outcomes(DEMAND):
        base, *others = outcomes
        _show(outcomes, DEMAND, [scenarios.if_built_anyway(base, other) for other in others])


def scenarios_view(_: Case | None) -> None:
    """Offer to compare any of the project's scenarios."""
    desks = {each.key: each for each in siblings()}
    if len(desks) < 2:
        st.info(
            "This project has only one scenario. Duplicate it under **Projects**, change the copy, "
            "and compare the two here."
        )
    else:
        _choice(desks)
    if not (outcomes := finished_outcomes(SCENARIOS)):
        return
    keys = desk().runs[SCENARIOS].about["keys"]
    if (stale := changed_others()) and not desk().changed_since(SCENARIOS):
        st.warning(f"**Out of date.** {literal(stale)} Compare again.")
    st.session_state.also_out_of_date = {SCENARIOS: stale}  # for its downloads
    st.caption(
        "The comparison solves again, from each scenario's own plan where that fits. So an NPV "
        "here may differ from the one on its Plan page, within the gap."
    )
    _show(outcomes, SCENARIOS, oldest=keys.index(min(keys, key=int)))


def changed_others() -> str:
    """Name the scenarios that have changed since they were compared; or else give ""."""
    desks, run = {each.key: each for each in siblings()}, desk().runs[SCENARIOS]
    stale = [
        f'"{outcome.case.scenario.name}"'
        for key, outcome in zip(run.about["keys"], run.outcomes, strict=True)
        if all(  # in an imported project, the keys are those of another workspace
            _has_changed(desks[other], outcome.case) for other in sorted(desks, key=key.__ne__)
        )
    ]
    return f"Changed or deleted since this comparison: {in_words(stale)}." if stale else ""


def _choice(desks: dict[str, Desk]) -> None:
    run = desk().runs.get(SCENARIOS)
    last = [key for key in run.about["keys"] if key in desks] if run else []
    keys = st.multiselect(
        "Scenarios to compare. Each takes up to the time limit",
        list(desks),
        last if len(last) > 1 else list(dict.fromkeys([desk().key, *desks]))[:2],
        format_func=lambda key: desks[key].name,
        key=f"compared:{desk().key}",
    )

    def start() -> None:
        chosen = [desks[key] for key in keys]
        cases = scenarios.side_by_side(alone := _cases_of(chosen))
        plans = _own_plans(chosen, alone, cases)
        # A plan of this desk for a sibling's very problem would stand in for the sibling's own.
        own = desk().runs["plan"].fingerprints if "plan" in desk().runs else ()
        others = [case for key, case in zip(keys, cases, strict=True) if key != desk().key]
        keep = not any(case.instance.fingerprint in own for case in others)
        desk().start(SCENARIOS, cases, settings(), {"keys": keys}, plans, keep_known=keep)

    start_button("Compare these scenarios", SCENARIOS, start, ready=len(keys) > 1)


def _cases_of(desks: Sequence[Desk]) -> list[Case]:
    """Return each desk's case, or raise the problems of all, under their scenarios' names."""
    cases, problems = [], Problems()
    for each in desks:
        try:
            cases.append(each.case())
        except InputError as error:
            problems.found += [
                replace(problem, file=f'"{each.name}" {problem.file}'.strip())
                for problem in error.problems
            ]
    problems.raise_any()
    return cases


def _own_plans(
    desks: Sequence[Desk], alone: Sequence[Case], shared: Sequence[Case]
) -> Iterator[Plan]:
    """Yield the plan on each desk's Plan page, fitted to the shared graph if it is up to date."""
    for each, source, target in zip(desks, alone, shared, strict=True):
        if (run := each.runs.get("plan")) and (plan := run.results[0].plan):
            yield plan
            if run.fingerprints[0] == source.instance.fingerprint:
                yield transferred(plan, source, target)


def _has_changed(other: Desk, then: Case) -> bool:
    try:
        return not input_differences([then, other.case()]).empty
    except InputError:  # it was sound when it was compared
        return True


def _show(
    outcomes: Sequence[Outcome], kind: str, remarks: Sequence[str] = (), oldest: int = 0
) -> None:
    said = [scenarios.ranking(outcomes), *remarks, scenarios.in_every_plan(outcomes)]
    st.markdown(bullets([sentence for sentence in said if sentence]))
    st.dataframe(comparison.summary_table(outcomes), hide_index=True)
    cases = [each.case for each in outcomes]
    if len(inputs := remembered("inputs", cases, lambda: input_differences(cases))):
        show_text_table(inputs)
    else:
        st.markdown("The inputs of these scenarios are the same.")

    st.subheader("Where the plans differ")
    named = {each.case.scenario.name: each for each in outcomes}
    with st.container(horizontal=True):
        key = f"from:{kind}:{list(named)[oldest]}"
        start = st.selectbox("From", list(named), oldest, key=key, width=300)
        rest = [name for name in named if name != start]
        first, second = named[start], named[st.selectbox("To", rest, key=f"to:{kind}", width=300)]
    st.markdown(literal(comparison.difference_in_words(first, second)))
    if lacking := [each for each in (first, second) if each.result.plan is None]:
        show_verdict(lacking[0])
        return
    if comparison.locked_alike(first, second):  # or the map would show locked work as a change
        figure = difference_map(first, second, (900, 480))
        show_clickable(figure, f"{kind}:{id(first)}:{id(second)}")
    show_moves(first, second, kind)

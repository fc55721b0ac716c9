"""Two or more scenarios of the project side by side, or low, base and high demand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import streamlit as st

from pipeplan.core.base.errors import Faults, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import in_words
from pipeplan.core.case.case import Case
from pipeplan.core.figures.difference_map import difference_map
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.transfer import transferred
from pipeplan.core.studies import comparison, side_by_side
from pipeplan.core.studies.demand import Demand
from pipeplan.core.studies.input_differences import input_differences
from pipeplan.core.studies.side_by_side import SideBySide
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.messages import bullets, literal
from pipeplan.pages.widgets.common.outcomes import remembered, show_clickable, show_verdict
from pipeplan.pages.widgets.common.runs import finished_answer, finished_outcomes
from pipeplan.pages.widgets.common.state import current, settings, siblings
from pipeplan.pages.widgets.common.tables import show_frame, show_text_table
from pipeplan.pages.widgets.studies.controls import ask_button, show_moves, start_button
from pipeplan.solver.result import Plan


def demand_view(case: Case | None) -> None:
    """Offer to plan for a forecast that is wrong either way."""
    st.markdown(
        tr(
            "What if the forecast is wrong? This plans for the demand as it is, and for less and "
            "more of it everywhere. Each takes up to the time limit."
        )
    )
    spread = entries.setting(tr("Lower and higher by (%)"), "spread", 20, 1, 100, width=200)
    ask_button(tr("Compare low, base and high demand"), Demand(spread=spread / 100), case)
    if answer := finished_answer(Demand):
        _show([answer.base, answer.low, answer.high], Demand.kind, answer.remarks)


def scenarios_view(_: Case | None) -> None:
    """Offer to compare any of the project's scenarios."""
    by_key = {each.key: each for each in siblings()}
    if len(by_key) < 2:
        st.info(
            tr(
                "This project has only one scenario. Duplicate it under **Projects**, change the "
                "copy, and compare the two here."
            )
        )
    else:
        _choice(by_key)
    if not (outcomes := finished_outcomes(SideBySide.kind)):
        return
    keys = _last_keys()
    if (stale := changed_others()) and not current().changed_since(SideBySide.kind):
        st.warning(tr("**Out of date.** {why} Compare again.", why=literal(stale)))
    st.session_state.also_out_of_date = {SideBySide.kind: stale}  # for its downloads
    st.caption(
        tr(
            "The comparison solves again, from each scenario's own plan where that fits. So an "
            "NPV here may differ from the one on its Plan page, within the gap."
        )
    )
    _show(outcomes, SideBySide.kind, oldest=keys.index(min(keys, key=int)))


def changed_others() -> str:
    """Name the scenarios that have changed since they were compared; or else give ""."""
    by_key, run = {each.key: each for each in siblings()}, current().runs[SideBySide.kind]
    stale = [
        f'"{outcome.case.scenario.name}"'
        for key, outcome in zip(_last_keys(), run.outcomes, strict=True)
        if all(  # in an imported project, the keys are those of another workspace
            _has_changed(by_key[other], outcome.case) for other in sorted(by_key, key=key.__ne__)
        )
    ]
    return (
        tr("Changed or deleted since this comparison: {names}.", names=in_words(stale))
        if stale
        else ""
    )


def _last_keys() -> Sequence[str]:
    run = current().runs.get(SideBySide.kind)
    return run.study.keys if run and isinstance(run.study, SideBySide) else ()


def _choice(by_key: dict[str, OpenScenario]) -> None:
    last = [key for key in _last_keys() if key in by_key]
    keys = st.multiselect(
        tr("Scenarios to compare. Each takes up to the time limit"),
        list(by_key),
        last if len(last) > 1 else list(dict.fromkeys([current().key, *by_key]))[:2],
        format_func=lambda key: by_key[key].name,
        key=f"compared:{current().key}",
    )

    def start() -> None:
        chosen = [by_key[key] for key in keys]
        cases = side_by_side.side_by_side(alone := _cases_of(chosen))
        plans = _own_plans(chosen, alone, cases)
        # A plan of this scenario for a sibling's very problem would stand in for the sibling's own.
        own = current().runs["plan"].fingerprints if "plan" in current().runs else ()
        others = [case for key, case in zip(keys, cases, strict=True) if key != current().key]
        afresh = any(case.instance.fingerprint in own for case in others)
        current().start(SideBySide(keys=keys), cases, settings(), list(plans), afresh=afresh)

    start_button(tr("Compare these scenarios"), SideBySide.kind, start, ready=len(keys) > 1)


def _cases_of(by_key: Sequence[OpenScenario]) -> list[Case]:
    """Return each scenario's case, or raise the problems of all, under their scenarios' names."""
    cases, faults = [], Faults()
    for each in by_key:
        try:
            cases.append(each.case())
        except InputError as error:
            faults.found += [
                replace(fault, file=f'"{each.name}" {fault.file}'.strip())
                for fault in error.problems
            ]
    faults.raise_any()
    return cases


def _own_plans(
    by_key: Sequence[OpenScenario], alone: Sequence[Case], shared: Sequence[Case]
) -> Iterator[Plan]:
    """Yield each scenario's own plan, fitted to the shared graph if it is up to date."""
    for each, source, target in zip(by_key, alone, shared, strict=True):
        if (run := each.runs.get("plan")) and (plan := run.results[0].plan):
            yield plan
            if run.fingerprints[0] == source.instance.fingerprint:
                yield transferred(plan, source, target)


def _has_changed(other: OpenScenario, then: Case) -> bool:
    try:
        return not input_differences([then, other.case()]).empty
    except InputError:  # it was sound when it was compared
        return True


def _show(
    outcomes: Sequence[Outcome], kind: str, remarks: Sequence[str] = (), oldest: int = 0
) -> None:
    said = [side_by_side.ranking(outcomes), *remarks, side_by_side.in_every_plan(outcomes)]
    said.insert(1, comparison.priced_unlike(outcomes) if outcomes[2:] else "")  # two have it below
    st.markdown(bullets([sentence for sentence in said if sentence]))
    show_frame(comparison.summary_table(outcomes))
    cases = [each.case for each in outcomes]
    if len(inputs := remembered("inputs", cases, lambda: input_differences(cases))):
        show_text_table(inputs)
    else:
        st.markdown(tr("The inputs of these scenarios are the same."))

    st.subheader(tr("Where the plans differ"))
    named = {each.case.scenario.name: each for each in outcomes}
    with st.container(horizontal=True):
        key = f"from:{kind}:{list(named)[oldest]}"
        start = st.selectbox(tr("From"), list(named), oldest, key=key, width=300)
        rest = [name for name in named if name != start]
        first, second = (
            named[start],
            named[st.selectbox(tr("To"), rest, key=f"to:{kind}", width=300)],
        )
    st.markdown(literal(comparison.difference_in_words(first, second)))
    if lacking := [each for each in (first, second) if each.result.plan is None]:
        show_verdict(lacking[0])
        return
    if comparison.locked_alike(first, second):  # or the map would show locked work as a change
        figure = difference_map(first, second, (900, 480))
        show_clickable(figure, f"{kind}:{id(first)}:{id(second)}")
    show_moves(first, second, kind)

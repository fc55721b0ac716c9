"""What surrounds every page: finding the scenario, saving it, and the sidebar."""

import contextlib
from collections.abc import Callable

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import speaking, tr
from pipeplan.core.base.validation import place
from pipeplan.core.base.words import examples, lowered
from pipeplan.core.scenario.labels import label_of
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.runs.run_log import Damaged
from pipeplan.core.workspace.storage.database import StorageError
from pipeplan.pages.widgets.common import entries, state
from pipeplan.pages.widgets.common.downloads import activity
from pipeplan.pages.widgets.common.messages import literal, show_faults
from pipeplan.pages.widgets.common.navigation import PARTS, Part
from pipeplan.pages.widgets.shell import damage
from pipeplan.pages.widgets.shell.languages import tab_language
from pipeplan.pages.widgets.shell.long_work import showing_long_work
from pipeplan.pages.widgets.shell.sidebar import sidebar


def framed(page: Callable[[], object], part: Part, *, with_logout: bool = False) -> None:
    """Show a page. The edits that brought it about are saved before any of it is drawn."""
    with activity().going_on(), speaking(tab_language()):
        _framed(page, part, with_logout=with_logout)


def _framed(page: Callable[[], object], part: Part, *, with_logout: bool) -> None:
    notices = st.container(key="notices")
    try:
        with notices:
            entries.take_entries()
            state.leave_a_temporary_workspace()
            _enter_section(part.problem.key)
            _find_scenario()
            saved = _save()
            _tell_of_other_tabs(state.current())
            if damaged := state.current().runs.pop(Damaged.kind, None):
                st.error(damaged.error)
        with showing_long_work():
            sidebar(saved=saved)
            if with_logout:
                st.sidebar.button(tr("Log out"), on_click=st.logout, type="tertiary")
            for fault in st.session_state.pop("faults", ()):
                notices.error(literal(fault))
            for remark in st.session_state.pop("remarks", ()):
                notices.info(literal(remark))
            state.workspace().backup.refresh_soon()
            _run_and_save(page, state.current())
    except StorageError as error:
        notices.error(literal(error))
    except InputError as error:
        show_faults(error)


def _enter_section(problem: str) -> None:
    """Put one section's scenario aside on turning to the other, and take that one's up again."""
    session = st.session_state
    if (left := session.setdefault("problem", problem)) != problem:
        last_used = session.setdefault("last_used", {})
        last_used[left] = session.get("scenario_id")
        session.problem, session.scenario_id = problem, last_used.get(problem)
        session.pop("just_deleted", None)
        st.query_params.pop("scenario", None)


def _find_scenario() -> None:
    """Stay with this tab's scenario, or the one in its address, or else the last one used."""
    live, wanted = state.live_entries(), st.session_state.get("scenario_id")
    if wanted is None and (named := st.query_params.get("scenario")):
        wanted = int(named) if named.isdecimal() and len(named) < 19 else 0
    if wanted and wanted not in live:
        _follow_to_the_other_section(wanted)
    if wanted not in live:
        if wanted is not None:
            st.warning(
                tr("That scenario has been deleted. Look for it under **Projects**, in the bin.")
            )
        wanted = max(live.values(), key=lambda each: each.used).id
    st.session_state.scenario_id = wanted
    if st.query_params.get("scenario") != str(wanted):
        st.query_params["scenario"] = str(wanted)


def _follow_to_the_other_section(scenario: int) -> None:
    """Turn to the first page for a scenario that was imported, restored or linked to from here."""
    if (entry := state.workspace().entries().get(scenario)) and not entry.deleted:
        session = st.session_state
        session.problem, session.scenario_id, session.last_used = entry.problem, scenario, {}
        st.switch_page(f"pages/{PARTS[entry.problem].data_page}.py")


def _save() -> bool:
    if unopened := state.workspace_fault():
        damage.show_fault(unopened)
    current = state.current()
    try:
        for each in state.open_scenarios().values():
            if each is current or (each.stored and not each.stored.holds(each)):
                each.sync()
        fault = _report(next(filter(None, (r.unsaved for r in current.runs.values())), None))
    except StorageError as error:
        fault = _report(str(error))
    return not (unopened or fault)


def _report(fault: str | None) -> str | None:
    if fault:
        st.error(
            tr(
                "**Your latest work is not saved.** {why} "
                "Keep this tab open: it still has that work, and what was saved before is safe.",
                why=literal(fault),
            )
        )
        st.button(tr("Try to save again"))
    return fault


def _tell_of_other_tabs(scenario: OpenScenario) -> None:
    if not (stored := scenario.stored):
        return
    if stored.clashes:
        paths = (
            [lowered(label_of(k)) if isinstance(k, str) else k for k in p] for p in stored.clashes
        )
        names = examples(place(path[1:]) for path in paths)
        st.warning(
            tr(
                "Another tab changed the same thing just before you did: {names}. "
                "The page shows its version, and yours is not saved.",
                names=literal(names),
            )
        )
        with st.container(horizontal=True):
            st.button(tr("Use mine instead"), on_click=stored.insist, args=(scenario,))
            st.button(tr("Keep the other tab's"), on_click=stored.clashes.clear)
    elif stored.news:
        st.info(
            tr("This scenario was changed in another tab. The page now shows those changes too.")
        )
    stored.news = False


def _run_and_save(page: Callable[[], object], scenario: OpenScenario) -> None:
    try:
        page()
    finally:
        if scenario.stored and not scenario.stored.holds(scenario):
            with contextlib.suppress(StorageError):  # the next run tries again, and says so
                scenario.sync()

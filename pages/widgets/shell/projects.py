"""Choose a scenario, and manage the scenarios and projects."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pipeplan.core.base.language import ntr, tr
from pipeplan.core.base.words import counted
from pipeplan.core.workspace import project_file
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.runs.run import Run
from pipeplan.core.workspace.workspace import Entry
from pipeplan.pages.widgets.common import entries, fields, state
from pipeplan.pages.widgets.common.downloads import download
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.shell.history import chosen_run


def scenario_picker() -> None:
    """List the scenarios of every project."""
    labels: dict[int, str] = {}
    for number, each in state.live_entries().items():
        label = _label(each)
        labels[number] = (
            tr("{name} (no. {number})", name=label, number=number)
            if label in labels.values()
            else label
        )
    in_use, name_of = st.session_state.scenario_id, labels.__getitem__
    entries.one_of(tr("Scenario"), "picker", list(labels), in_use, state.use, format_func=name_of)


def undo_button() -> None:
    """Offer to take back what was changed or deleted last.

    It is always there, or its coming would move Solve from under the click that ends an entry.
    """
    owner = state.current()
    if owner.history.last is not st.session_state.get("last_step_at_deleting"):
        st.session_state.pop("just_deleted", None)  # it still waits in the bin
    undo: Callable[[], object] = _undo
    said = tr("Last change: {what}.", what=step.summary) if (step := owner.history.last) else ""
    if deleted := st.session_state.get("just_deleted"):
        said = ntr("{count:,} scenario deleted.", "{count:,} scenarios deleted.", len(deleted))
        undo = partial(_restore, deleted)
    entries.button(tr("Undo"), undo, key="undo", help=literal(said) or None, disabled=not said)


def _undo() -> None:
    if not (step := state.current().history.last):
        return  # the second half of a double click
    st.toast(literal(tr("Undone: {what}.", what=step.summary)))
    if not state.current().undo():
        state.tell(tr("Another tab has changed some of that since, and its change stays."))


def projects_menu() -> None:
    """Offer what can be done with scenarios and projects, folded away."""
    menu = st.popover(tr("Projects"), key="projects_menu", on_change="rerun")
    if not menu.open:
        return
    entry = state.entry()
    with menu, st.container(width=520):
        titles = [
            tr("This scenario"),
            tr("Its runs"),
            tr("This project"),
            tr("New or import"),
            tr("Bin"),
        ]
        scenario, runs, project, other, trash = st.tabs(titles)
        with runs:
            _earlier_runs(entry)
        with scenario:
            _scenario_actions(entry)
        with project:
            _project_actions(entry)
        with other:
            _new_projects()
        with trash:
            _bin()


def _label(entry: Entry) -> str:
    alone = entry.name == entry.project_name
    return entry.name if alone else f"{entry.name} \N{MIDDLE DOT} {entry.project_name}"


def _button(label: str, act: Callable[[], object], key: str | None = None) -> None:
    def press() -> None:
        st.session_state.projects_menu = False
        act()

    entries.button(label, press, key=key)


def _scenario_actions(entry: Entry) -> None:
    owner = state.current()
    store = fields.storing(("name",), lambda name: name or None)
    entries.text(tr("Name of the scenario"), "rename", owner.name, store)
    compared = (
        f" {tr('Compare sets them side by side.')}" if "compare" in state.part().pages else ""
    )
    st.caption(tr("To try other figures and keep these, work on a duplicate.") + compared)
    with st.container(horizontal=True):
        _button(tr("Duplicate"), partial(_branch, entry.project, owner, owner.runs.get("plan")))
        _button(tr("Delete the scenario"), partial(_delete, [entry.id], entry.project))


def _earlier_runs(entry: Entry) -> None:
    if run := chosen_run():
        reopen = partial(_branch, entry.project, run.inputs, run)
        _button(tr("Open it as a scenario of its own"), reopen)


def _project_actions(entry: Entry) -> None:
    workspace = state.workspace()

    def rename(name: str) -> None:
        workspace.rename_project(entry.project, name.strip() or entry.project_name)

    entries.text(tr("Name of the project"), "project", entry.project_name, rename)
    members = [each.id for each in state.live_entries().values() if each.project == entry.project]
    st.caption(
        tr(
            "It has {scenarios}. Its file holds their layers and plans too, "
            "for a colleague to import.",
            scenarios=counted(len(members), "scenario"),
        )
    )
    with st.container(horizontal=True):
        download(
            tr("Export the project"),
            f"{entry.project_name}.{project_file.SUFFIX}",
            lambda _: project_file.exported(workspace, entry.project),
        )
        _button(tr("Delete the project"), partial(_delete, members, entry.project))


def _new_projects() -> None:
    key = f"project:{st.session_state.get('uploads', 0)}"

    def take() -> None:
        if file := st.session_state[key]:
            with state.reporting():
                workspace = state.workspace()
                state.use(project_file.import_project(workspace, file.name, file.getvalue()))
                workspace.runs.keep_missing_cases_soon()
            st.session_state.uploads = st.session_state.get("uploads", 0) + 1  # empties the box
            st.session_state.projects_menu = False

    with st.container(horizontal=True):
        _button(tr("Start a new project"), state.start_project)
        _button(tr("Bring back deleted samples"), state.add_samples)
    st.file_uploader(tr("Import a project"), [project_file.SUFFIX], key=key, on_change=take)
    st.caption(literal(tr("Projects are kept in {file}", file=state.workspace().database.path)))


def _bin() -> None:
    if not (deleted := [each for each in state.workspace().entries().values() if each.deleted]):
        st.caption(tr("Deleted scenarios wait here, with their plans, until you empty the bin."))
        return
    for each in deleted:
        with st.container(horizontal=True, vertical_alignment="center"):
            _button(tr("Restore"), partial(_restore, [each.id]), f"restore:{each.id}")
            st.text(_label(each))
    if st.checkbox(tr("I want these gone for good")):
        _button(tr("Empty the bin"), _empty_bin)


def _branch(project: int, inputs: Inputs, run: Run | None) -> None:
    state.use(state.workspace().new_scenario(project, inputs, run))


def _delete(scenarios: list[int], project: int) -> None:
    state.workspace().set_deleted(scenarios, deleted=True)
    st.session_state.just_deleted = scenarios
    left = state.live_entries().values()
    state.use(max(left, key=lambda each: (each.project == project, each.used)).id)
    st.session_state.last_step_at_deleting = state.current().history.last


def _restore(scenarios: list[int]) -> None:
    state.workspace().set_deleted(scenarios, deleted=False)
    st.session_state.pop("just_deleted", None)
    state.use(scenarios[0])


def _empty_bin() -> None:
    st.session_state.pop("just_deleted", None)
    state.workspace().empty_bin()

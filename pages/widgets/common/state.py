"""What a tab remembers: the scenario in use, and a scenario for each that it has opened."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.scenario.labels import on_screen
from pipeplan.core.workspace.editing.from_sample import take_figures
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.storage.database import StorageError
from pipeplan.core.workspace.workspace import Entry, Workspace, usual_folder
from pipeplan.pages.widgets.common.navigation import PARTS, Part
from pipeplan.solver.settings import Settings

NEW_PROJECT = marked("My project")
TIME_LIMIT, GAP = "time_limit_s", "gap_percent"  # among the typed settings, and in the address
SAMPLE_LIMIT_S = 3  # a sample has its plan by then, and the rest of a minute would go on the proof


def workspace() -> Workspace:
    """Return the server's workspace."""
    return _opened(usual_folder())[0]


def workspace_fault() -> StorageError | None:
    """Say why a temporary workspace stands in for the real one, if it does."""
    return _opened(usual_folder())[1]


def open_workspace_again() -> None:
    """Leave the temporary workspace for the real one."""
    _opened.clear()


@st.cache_resource(show_spinner=False)
def _opened(folder: Path) -> tuple[Workspace, StorageError | None]:
    try:
        opened = Workspace(folder)
    except StorageError as error:
        return Workspace(Path(tempfile.mkdtemp(prefix="pipeplan-"))), error
    opened.runs.keep_missing_cases_soon()
    return opened, None


def live_entries() -> dict[int, Entry]:
    """List the section's scenarios that are not in the bin. With none, its samples come back."""

    def live() -> dict[int, Entry]:
        kept = (each for each in workspace().entries().values() if not each.deleted)
        return {each.id: each for each in kept if each.problem == part().problem.key}

    if found := live():
        return found
    add_samples()
    return live()


def part() -> Part:
    """Return the part of the navigation that the page is in."""
    return PARTS[st.session_state.problem]


def add_samples() -> None:
    """Add those of the section's samples that are not there."""
    workspace().add_samples(part().problem)


def open_scenarios() -> dict[int, OpenScenario]:
    """Return the scenarios that this tab has opened, by scenario."""
    scenarios: dict[int, OpenScenario] = st.session_state.setdefault("open_scenarios", {})
    return scenarios


def leave_a_temporary_workspace() -> None:
    """Forget its scenarios once the real one is open, where their numbers mean others."""
    if any(
        each.stored and each.stored.workspace is not workspace()
        for each in open_scenarios().values()
    ):
        for key in ("open_scenarios", "scenario_id", "last_used"):
            st.session_state.pop(key, None)
        st.query_params.pop("scenario", None)


def current() -> OpenScenario:
    """Return the scenario in use."""
    return _scenario_by_id(st.session_state.scenario_id)


def entry() -> Entry:
    """Return the scenario in use, as the list has it."""
    return workspace().entries()[st.session_state.scenario_id]


def siblings() -> list[OpenScenario]:
    """Return every scenario of the project in use."""
    project = entry().project
    scenarios = [
        _scenario_by_id(each.id) for each in live_entries().values() if each.project == project
    ]
    for other in scenarios:
        if other is not current():
            other.sync()
    return scenarios


def use(scenario: int) -> None:
    """Turn to a scenario. Call it from a callback, before the picker is drawn."""
    st.session_state.scenario_id = scenario
    with contextlib.suppress(StorageError):  # it only decides what a new tab opens
        workspace().mark_used(scenario)


def start_project(inputs: Inputs | None = None) -> None:
    """Turn to a new project."""
    use(workspace().new_project(tr(NEW_PROJECT), inputs or _blank()))


@contextlib.contextmanager
def own_inputs(*, with_figures: bool = True) -> Iterator[OpenScenario]:
    """Give the scenario that an upload goes to: in place of a sample's, that of a new project."""
    if not entry().sample:
        yield current()
        return
    own = OpenScenario(_blank().draft)
    said = take_figures(current(), own) if with_figures else ""
    yield own
    with reporting():
        start_project(own)
        tell(f"{tr('A sample keeps its own layers, so this is a new project.')} {said}".strip())


def tell(text: str) -> None:
    """Keep something to say for the top of the page."""
    st.session_state.setdefault("remarks", []).append(text)


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Keep what goes wrong in a callback for the top of the page."""
    try:
        yield
    except StorageError as error:
        st.session_state.setdefault("faults", []).append(f"{tr('That was not done.')} {error}")
    except InputError as error:
        faults = (on_screen(str(problem)) for problem in error.problems)
        st.session_state.setdefault("faults", []).extend(faults)


def settings() -> Settings:
    """Return the solver settings of the sidebar."""
    typed = typed_settings()
    return Settings(
        time_limit_s=typed.get(TIME_LIMIT, usual_time_limit_s()),
        gap=typed.get(GAP, 100 * Settings().gap) / 100,
    )


def usual_time_limit_s() -> float:
    """Return the time limit of the scenario in use, for as long as none is typed."""
    return SAMPLE_LIMIT_S if entry().sample else Settings().time_limit_s


def further_time_s() -> float:
    """Return the time for searching on: as typed, or else the full time, also on a sample."""
    return float(typed_settings().get(TIME_LIMIT, Settings().time_limit_s))


def typed_settings() -> dict[str, Any]:
    """Return the numbers that have been typed in this tab and are no part of a scenario."""
    typed: dict[str, Any] = st.session_state.setdefault("typed_settings", {})
    return typed


def _blank() -> Inputs:
    return Inputs(part().problem.blank())


def _scenario_by_id(scenario: int) -> OpenScenario:
    if scenario not in open_scenarios():
        open_scenarios()[scenario] = OpenScenario.opened(workspace(), scenario)
    return open_scenarios()[scenario]

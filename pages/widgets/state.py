"""What a tab remembers: the scenario in use, and a desk for each that it has opened."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import streamlit as st

from pipeplan.core import presets
from pipeplan.core.field_names import on_screen
from pipeplan.core.problems import InputError
from pipeplan.core.workspace.database import StorageError
from pipeplan.core.workspace.desk import Desk
from pipeplan.core.workspace.from_sample import take_figures
from pipeplan.core.workspace.inputs import Inputs
from pipeplan.core.workspace.workspace import Entry, Workspace, usual_folder
from pipeplan.solver.settings import Settings

NEW_PROJECT = "My project"
TIME_LIMIT, GAP = "time_limit_s", "gap_percent"  # among the typed settings, and in the address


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
        return Workspace(folder), None
    except StorageError as error:
        return Workspace(Path(tempfile.mkdtemp(prefix="pipeplan-"))), error


def live_entries() -> dict[int, Entry]:
    """List the section's scenarios that are not in the bin. With none, its samples come back."""

    def live() -> dict[int, Entry]:
        kept = (each for each in workspace().entries().values() if not each.deleted)
        return {each.id: each for each in kept if each.transport == in_transport()}

    if found := live():
        return found
    add_samples()
    return live()


def in_transport() -> bool:
    """Tell whether the page is in the section for transport flows."""
    return bool(st.session_state.get("transport"))


def add_samples() -> None:
    """Add those of the section's samples that are not there."""
    workspace().add_samples(transport=in_transport())


def open_desks() -> dict[int, Desk]:
    """Return the desks that this tab has opened, by scenario."""
    desks: dict[int, Desk] = st.session_state.setdefault("desks", {})
    return desks


def leave_a_temporary_workspace() -> None:
    """Forget its scenarios once the real one is open, where their numbers mean others."""
    if any(
        each.shelf and each.shelf.workspace is not workspace() for each in open_desks().values()
    ):
        for key in ("desks", "desk", "desk_aside"):
            st.session_state.pop(key, None)
        st.query_params.pop("scenario", None)


def desk() -> Desk:
    """Return the desk in use."""
    return _desk_of(st.session_state.desk)


def entry() -> Entry:
    """Return the scenario in use, as the list has it."""
    return workspace().entries()[st.session_state.desk]


def siblings() -> list[Desk]:
    """Return every scenario of the project in use."""
    project = entry().project
    desks = [_desk_of(each.id) for each in live_entries().values() if each.project == project]
    for other in desks:
        if other is not desk():
            other.sync()
    return desks


def use(scenario: int) -> None:
    """Turn to a scenario. Call it from a callback, before the picker is drawn."""
    st.session_state.desk = scenario
    with contextlib.suppress(StorageError):  # it only decides what a new tab opens
        workspace().mark_used(scenario)


def start_project(inputs: Inputs | None = None) -> None:
    """Turn to a new project."""
    use(workspace().new_project(NEW_PROJECT, inputs or _blank()))


@contextlib.contextmanager
def own_inputs(*, with_figures: bool = True) -> Iterator[Desk]:
    """Give the desk that an upload goes to: in place of a sample's, that of a new project."""
    if not entry().sample:
        yield desk()
        return
    own = Desk(_blank().draft)
    said = take_figures(desk(), own) if with_figures else ""
    yield own
    with reporting():
        start_project(own)
        tell(f"A sample keeps its own layers, so this is a new project. {said}".strip())


def tell(text: str) -> None:
    """Keep something to say for the top of the page."""
    st.session_state.setdefault("remarks", []).append(text)


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Keep what goes wrong in a callback for the top of the page."""
    try:
        yield
    except StorageError as error:
        st.session_state.setdefault("faults", []).append(f"That was not done. {error}")
    except InputError as error:
        faults = (on_screen(str(problem)) for problem in error.problems)
        st.session_state.setdefault("faults", []).extend(faults)


def settings() -> Settings:
    """Return the solver settings of the sidebar."""
    typed = typed_settings()
    return Settings(
        time_limit_s=typed.get(TIME_LIMIT, Settings().time_limit_s),
        gap=typed.get(GAP, 100 * Settings().gap) / 100,
    )


def typed_settings() -> dict[str, Any]:
    """Return the numbers that have been typed in this tab and are no part of a scenario."""
    typed: dict[str, Any] = st.session_state.setdefault("typed_settings", {})
    return typed


def _blank() -> Inputs:
    return Inputs(presets.blank_transport() if in_transport() else presets.blank())


def _desk_of(scenario: int) -> Desk:
    if scenario not in open_desks():
        open_desks()[scenario] = Desk.opened(workspace(), scenario)
    return open_desks()[scenario]

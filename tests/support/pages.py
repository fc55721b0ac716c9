"""Drive the pages without a browser."""

import re
import time
from importlib.resources import files

from browser import PATIENCE_S
from streamlit.testing.v1 import AppTest

from pipeplan.core.workspace.stored_scenario import StoredScenario
from pipeplan.pages.widgets.common.state import workspace
from pipeplan.solver.settings import Settings


def dashboard(page, path):
    """Stand in for the entry, whose navigation only a browser can follow."""
    import runpy  # noqa: PLC0415  # AppTest runs this function's text alone

    from pipeplan.pages.widgets.common.navigation import part_with  # noqa: PLC0415
    from pipeplan.pages.widgets.shell.frame import framed  # noqa: PLC0415

    framed(lambda: runpy.run_path(path), part_with(page))


def opened(page, scenario=None):
    return run(unopened(page, scenario))


def unopened(page, scenario=None):
    path = str(files("pipeplan.pages") / f"{page}.py")
    args = page, path
    app = AppTest.from_function(dashboard, args=args, default_timeout=PATIENCE_S)
    return working_on(app, scenario) if scenario else app


def working_on(app, scenario):
    """Save a scenario as a project of the test's workspace, and have the app work at it."""
    store = workspace()
    if not (scenario.stored and scenario.stored.workspace is store):
        scenario.stored = StoredScenario(store, store.new_project("Tests", scenario))
    app.session_state.scenario_id = scenario.stored.id
    app.session_state.open_scenarios = {scenario.stored.id: scenario}
    return app


def sibling_of(scenario, inputs):
    """Add a scenario to the project of a scenario that has been opened."""
    store = workspace()
    return store.new_scenario(store.entries()[scenario.stored.id].project, inputs)


def run(app_or_widget):
    app = app_or_widget.run()
    assert not app.exception, app.exception[0].value
    return app


def plain(markdown):
    return re.sub(r"\\(.)", r"\1", markdown).replace("\N{NO-BREAK SPACE}", " ")


def said(elements):
    return plain(" ".join(element.value for element in elements))


def labelled(widgets, label):
    return next(widget for widget in widgets if plain(widget.label).startswith(label))


def press(app, label):
    return run(labelled(app.button, label).click())


def enter(app, label, value):
    return run(labelled(app.text_input, label).set_value("" if value is None else str(value)))


def finished(scenario):
    deadline = time.monotonic() + PATIENCE_S
    while scenario.busy:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return scenario


def solved(scenario):
    scenario.solve(Settings(time_limit_s=PATIENCE_S))
    return finished(scenario)

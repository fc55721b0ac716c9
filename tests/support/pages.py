"""Drive the pages without a browser."""

import re
import time
from importlib.resources import files

from browser import PATIENCE_S
from streamlit.testing.v1 import AppTest

from pipeplan.core.workspace.shelf import Shelf
from pipeplan.pages.widgets.state import workspace
from pipeplan.solver.settings import Settings


def dashboard(page, transport):
    """Stand in for the entry, whose navigation only a browser can follow."""
    import runpy  # noqa: PLC0415  # AppTest runs this function's text alone

    from pipeplan.pages.widgets.frame import framed  # noqa: PLC0415

    framed(lambda: runpy.run_path(page), transport=transport)


def opened(page, desk=None):
    path = str(files("pipeplan.pages") / f"{page}.py")
    args = path, page.startswith("flow")
    app = AppTest.from_function(dashboard, args=args, default_timeout=PATIENCE_S)
    return run(at_desk(app, desk) if desk else app)


def at_desk(app, desk):
    """Save a desk as a project of the test's workspace, and have the app work at it."""
    store = workspace()
    if not (desk.shelf and desk.shelf.workspace is store):
        desk.shelf = Shelf(store, store.new_project("Tests", desk))
    app.session_state.desk = desk.shelf.scenario
    app.session_state.desks = {desk.shelf.scenario: desk}
    return app


def sibling_of(desk, inputs):
    """Add a scenario to the project of a desk that has been opened."""
    store = workspace()
    return store.new_scenario(store.entries()[desk.shelf.scenario].project, inputs)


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


def finished(desk):
    deadline = time.monotonic() + PATIENCE_S
    while desk.busy:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return desk


def solved(desk):
    desk.solve(Settings(time_limit_s=PATIENCE_S))
    return finished(desk)

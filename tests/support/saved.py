"""Scenarios in a workspace, and waiting for their runs."""

import time

from browser import PATIENCE_S, valley_desk

from pipeplan.core import presets
from pipeplan.core.workspace.desk import Desk
from pipeplan.solver.settings import Settings

ENDLESS = Settings(time_limit_s=3600, gap=0)


def saved(workspace, inputs=None):
    return Desk.opened(workspace, workspace.new_project("Project", inputs or valley_desk()))


def again(workspace, desk):
    """Open a desk's scenario as another tab does, or with another workspace, another server."""
    return Desk.opened(workspace, desk.shelf.scenario)


def with_plan(desk):
    desk.sync()
    desk.solve(Settings(time_limit_s=PATIENCE_S))
    desk.runs["plan"].wait(PATIENCE_S)
    return desk


def hard_desk():
    """Twelve yearly budgets: a plan comes at once, and a proof does not."""
    desk = Desk(*presets.sample("parana"))
    desk.set(("horizon", "periods"), 12)
    desk.set(("budgets",), [{"periods": [t], "limit": 70_000_000} for t in range(1, 13)])
    return desk


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)

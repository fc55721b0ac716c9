"""Scenarios in a workspace, and waiting for their runs."""

import time

from browser import PATIENCE_S, open_valley

from pipeplan.core.scenario import presets
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.solver.settings import Settings

ENDLESS = Settings(time_limit_s=3600, gap=0)


def saved(workspace, inputs=None):
    return OpenScenario.opened(workspace, workspace.new_project("Project", inputs or open_valley()))


def again(workspace, scenario):
    """Open a scenario's scenario as another tab does, or with another workspace, another server."""
    return OpenScenario.opened(workspace, scenario.stored.id)


def with_plan(scenario):
    scenario.sync()
    scenario.solve(Settings(time_limit_s=PATIENCE_S))
    scenario.runs["plan"].wait(PATIENCE_S)
    return scenario


def flat_sample(name):
    """Return a sample at one price a km, for a test that is not about sizes."""
    draft, layers = presets.sample(name)
    return OpenScenario(
        {k: v for k, v in draft.items() if k not in {"sizing", "pipe_sizes"}}, layers
    )


def hard_scenario():
    """Twelve yearly budgets: a plan comes at once, and a proof does not."""
    scenario = flat_sample("parana")
    scenario.set(("horizon", "periods"), 12)
    scenario.set(("budgets",), [{"periods": [t], "limit": 70_000_000} for t in range(1, 13)])
    return scenario


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)

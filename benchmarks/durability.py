"""Kill the dashboard and its workers at random moments, and crowd it with browsers."""

import re
import statistics
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import Browser, Page, expect
from playwright.sync_api import Error as PlaywrightError

from pipeplan.benchmarks.serving import chromium, server
from pipeplan.core.batch import worker
from pipeplan.core.scenario import presets
from pipeplan.core.workspace.editing.sizes import switch_off
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.workspace import Workspace

KILLS, LATEST_KILL_S = 20, 10
BROWSERS, SOLVE_S = 5, 20


def kills(_data: Path, _out: Path) -> list[pd.DataFrame]:
    """Edit in one tab and solve in another until the kill; then compare them with the workspace."""
    random = np.random.default_rng(0)
    counts: dict[str, Counter[str]] = {"server": Counter(), "worker": Counter()}
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        for victim in [*counts] * KILLS:
            scenario = _hard_scenario(folder := Path(name))
            with server(folder) as (pid, url):
                edits, npv = _work_until_killed(
                    browser, f"{url}/assumptions?scenario={scenario}", pid, victim, random.random()
                )
                counts[victim].update(_inspect(folder, scenario, edits, npv))
    return [pd.DataFrame(counts)]


def crowd(_data: Path, _out: Path) -> list[pd.DataFrame]:
    """Time edits while five browsers solve, beside the same edits while none does."""
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        scenarios = [_hard_scenario(folder := Path(name)) for _ in range(BROWSERS + 1)]
        with server(folder) as (_, url):
            editor, *solvers = (
                _tab(browser, f"{url}/assumptions?scenario={each}", SOLVE_S) for each in scenarios
            )
            alone = [_rename(editor, f"alone {number}") for number in range(20)]
            began, busy = time.monotonic(), list[float]()
            for tab in solvers:
                tab.get_by_role("button", name="Solve", exact=True).click()
            while not all(tab.get_by_text("no plan can earn more").count() for tab in solvers):
                busy.append(_rename(editor, f"busy {len(busy)}"))
                time.sleep(0.5)
            seconds = time.monotonic() - began
    edits = {
        title: {"median edit (s)": statistics.median(times), "slowest edit (s)": max(times)}
        for title, times in (("nobody solves", alone), ("five solve", busy))
    }
    edits["five solve"]["all have a plan after (s)"] = seconds
    return [pd.DataFrame(edits).round(2)]


def _hard_scenario(folder: Path) -> int:
    saved = OpenScenario(*presets.sample("parana"))
    switch_off(saved)  # the published figures are of one price a km
    saved.set(("name",), "edit 0")
    saved.set(("horizon", "periods"), 12)
    saved.set(("budgets",), [{"periods": [t], "limit": 70_000_000} for t in range(1, 13)])
    return Workspace(folder).new_project("Benchmark", saved)


def _tab(browser: Browser, url: str, seconds: int) -> Page:
    tab = browser.new_page(viewport={"width": 1366, "height": 900})
    tab.goto(f"{url}&gap_percent=0&time_limit_s={seconds}")
    tab.get_by_label("Scenario name").wait_for(timeout=120_000)
    return tab


def _rename(tab: Page, name: str) -> float:
    """Rename the scenario, and return the time until the sidebar shows that as saved."""
    field, sidebar = tab.get_by_label("Scenario name"), tab.get_by_test_id("stSidebar")
    field.fill(name, timeout=5000)
    began = time.monotonic()
    field.press("Enter", timeout=5000)
    expect(sidebar.get_by_role("combobox")).to_have_value(re.compile(f"^{name} "), timeout=15_000)
    expect(sidebar.get_by_text("All changes saved")).to_be_visible()
    return time.monotonic() - began


def _work_until_killed(
    browser: Browser, url: str, pid: int, victim: str, moment: float
) -> tuple[int, float | None]:
    """Return the last edit that was shown as saved, and the least that the last NPV shown means."""
    editor, solver = (_tab(browser, url, 600) for _ in range(2))
    solver.get_by_role("button", name="Solve", exact=True).click()
    process = psutil.Process(pid)
    first = _next_worker(process)
    timer = threading.Timer(moment * LATEST_KILL_S, (process if victim == "server" else first).kill)
    timer.start()
    edits, npv = 0, None
    while timer.is_alive():
        try:
            _rename(editor, f"edit {edits + 1}")
            edits += 1
        except (AssertionError, PlaywrightError):
            if timer.is_alive() or victim == "worker":
                raise
        text = solver.get_by_test_id("stMain").inner_text()
        if found := re.search(r"Best NPV so far: R\$\s([\d.,]+)", text):
            half_a_digit = 0.5 / 10 ** len(found[1].partition(".")[2])
            npv = 1e6 * (float(found[1].replace(",", "")) - half_a_digit)
    if victim == "worker":
        _next_worker(process, first)
        solver.get_by_role("button", name="Stop and keep the best plan").click()
        solver.get_by_text("no plan can earn more").wait_for()
    editor.close()
    solver.close()
    return edits, npv


def _next_worker(server: psutil.Process, last: psutil.Process | None = None) -> psutil.Process:
    while True:
        for child in server.children():
            if child != last and worker.__name__ in child.cmdline():
                return child
        time.sleep(0.05)


def _inspect(folder: Path, scenario: int, edits: int, npv: float | None) -> dict[str, int]:
    workspace = Workspace(folder)
    with workspace.database.reading() as db:
        sound = db.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    opened = OpenScenario.opened(workspace, scenario)
    run = opened.runs["plan"]
    saved = run.outcomes[0].result.profit or 0
    return {
        "kills": 1,
        "the workspace opens, and is sound": sound,
        "the run shows as interrupted": run.state == "interrupted",
        "the run goes on, and can be stopped": run.state == "finished",
        "edits shown as saved": edits,
        "of those, missing": max(edits - int(opened.name.split()[1]), 0),
        "kills after a plan was shown": npv is not None,
        "of those, with a worse plan saved": npv is not None and saved < npv,
    }

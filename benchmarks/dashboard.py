"""How long the dashboard takes to answer, in Chromium, with all of Brazil loaded."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from playwright.sync_api import Page

from pipeplan.benchmarks.serving import chromium, server

REST_S = 3  # between two edits, for the map to finish drawing
_WATCH = """() => {
    const app = document.querySelector('[data-test-script-state]');
    window.watcher?.disconnect();
    window.changes = [];
    window.watcher = new MutationObserver(() => changes.push(performance.now()));
    watcher.observe(app, {attributeFilter: ['data-test-script-state']});
}"""
_PLAY = """async () => {
    const plot = document.querySelector('.js-plotly-plot'), frames = plot._transitionData._frames;
    const options = {frame: {duration: 0, redraw: true}, transition: {duration: 0}};
    const began = performance.now();
    for (const frame of frames) await Plotly.animate(plot, [frame.name], options);
    return (performance.now() - began) / frames.length / 1000;
}"""


def dashboard(data: Path, _: Path) -> list[pd.DataFrame]:
    """Time the slowest kinds of edit on each page, from the request to the end of the page."""
    with (
        tempfile.TemporaryDirectory() as home,
        server(Path(home)) as (_pid, url),
        chromium() as browser,
    ):
        seconds = _visit(browser.new_page(viewport={"width": 1366, "height": 900}), url, data)
    return [pd.Series(seconds, name="seconds").to_frame().round(2)]


def _visit(page: Page, url: str, data: Path) -> dict[str, float]:
    def timed(action: Callable[[], object]) -> float:
        page.wait_for_timeout(REST_S * 1000)
        page.evaluate(_WATCH)
        action()
        page.wait_for_function("changes.length > 1", polling=200)
        page.wait_for_selector('[data-test-script-state="notRunning"]', state="attached")
        return float(page.evaluate("(changes.at(-1) - changes[0]) / 1000"))

    def enter(label: str, value: float) -> float:
        field = page.get_by_role("textbox", name=label)
        field.fill(str(value))
        return timed(lambda: field.press("Enter"))

    def click(text: str) -> float:
        return timed(page.get_by_text(text, exact=True).last.click)

    def upload(box: int, path: Path) -> float:
        return timed(lambda: page.locator("input[type=file]").nth(box).set_input_files(path))

    def go_to(title: str) -> float:
        return timed(page.get_by_role("link", name=title).click)

    page.set_default_timeout(120_000)
    page.goto(f"{url}/assumptions")
    page.get_by_text("Load a scenario file").wait_for()
    upload(0, data / "scenarios" / "brazil.toml")
    go_to("Data")
    upload(0, data / "gis" / "brazil" / "municipios.csv")
    upload(1, data / "gis" / "brazil" / "ggit_brazil_2023-12.geojson")
    page.get_by_role("tab", name="Routes").click()
    seconds = {"Data: a tie-in distance": max(enter("Longest tie-in", km) for km in (90, 100))}
    go_to("Assumptions")
    seconds["Assumptions: the discount rate"] = max(enter("Discount rate", r) for r in (8, 7.63))
    seconds["Assumptions: a budget preset"] = max(map(click, ("Yearly", "One budget")))
    enter("Time limit", 3)
    page.get_by_role("button", name="Solve", exact=True).click()
    page.get_by_text("Download everything").wait_for()
    seconds["Plan: the time limit"] = enter("Time limit", 2)
    page.wait_for_timeout(REST_S * 1000)
    seconds["Plan: one year of the map"] = page.evaluate(_PLAY)
    enter("Time limit", 60)
    for town in ("Porto Velho", "Arroio do Sal"):  # far from any pipe, and near one
        seconds |= _why_not(page, town)
    enter("Time limit", 2)
    go_to("Compare")
    page.get_by_role("button", name="Compare one budget").click()
    page.get_by_text("Towns that move").wait_for()
    choice = page.get_by_test_id("stRadio").get_by_text("Split with carry-forward")
    seconds["Compare: the other split"] = timed(choice.click)
    return seconds


def _why_not(page: Page, town: str) -> dict[str, float]:
    """Time from choosing a town until a cap on its cost shows, and until the cost itself does."""
    field = page.get_by_role("combobox", name="Why, or why not")
    field.click()
    field.fill(f"{town}: left out")
    page.wait_for_timeout(REST_S * 1000)
    began = time.monotonic()
    page.get_by_role("option").first.click()
    page.get_by_role("heading", name=f"Connecting {town}").wait_for()
    seconds = {f"Plan: why not {town}? A first answer": time.monotonic() - began}
    page.get_by_text("The figures, and how sure they are").wait_for()
    seconds[f"Plan: why not {town}? In full"] = time.monotonic() - began
    page.get_by_text("Every town that moves").wait_for()
    page.get_by_role("button", name="Back to the whole plan").click()
    page.get_by_text("Play", exact=True).wait_for()
    return seconds

"""One Chromium and one server for these tests, and for each an empty workspace."""

import contextlib
import functools
import os
import re
import shutil
import socket
import subprocess
import sys

import psutil
import pytest
from browser import PATIENCE_S, User
from playwright.sync_api import expect, sync_playwright
from saved import until

# The real command. It turns to each workspace that standard input names, and then says so.
SERVER = """
import os, sys, threading
from pipeplan.cli import main

def follow():
    for line in sys.stdin:
        os.environ["PIPEPLAN_HOME"] = folder = line.strip()
        open(os.path.join(folder, "in use"), "w").close()

threading.Thread(target=follow, daemon=True).start()
main()
"""
# The shell is Chromium's engine without its windows and toolbars, so it opens a tab sooner.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
OPTIONS = (
    "--disable-background-networking",
    "--disable-gpu-compositing",  # composing the page on an emulated graphics card is slow
    "--process-per-site",  # so a new tab finds Streamlit's and Plotly's scripts compiled
    # No internet. Playwright's own way to refuse requests would switch the cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
)
# Every frame of a spinner or a fade would be painted by the processor.
STILL = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`*, ::before, ::after {
        animation-duration: 0s !important;
        transition-duration: 0s !important;
        caret-color: transparent !important;
    }`);
    document.adoptedStyleSheets.push(sheet);
}"""
OUTSIDE = re.compile(r"https?://(?!127\.0\.0\.1:)")


_while_in_this_folder = contextlib.ExitStack()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    """Playwright's event loop must not run during the tests of other folders."""
    try:
        return (yield)
    finally:
        if nextitem is None or nextitem.path.parent != item.path.parent:
            _while_in_this_folder.close()


@functools.cache
def chromium(url):
    """Start the browser, with one tab that stays on the dashboard's site."""
    path = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if path is None:
        if os.environ.get("PIPEPLAN_REQUIRE_BROWSER") == "1":
            pytest.fail("There is no Chromium on PATH, and PIPEPLAN_REQUIRE_BROWSER=1 demands one.")
        pytest.skip("There is no Chromium on PATH. Install it to run the browser tests.")
    expect.set_options(timeout=PATIENCE_S * 1000)
    _while_in_this_folder.callback(chromium.cache_clear)
    keep = _while_in_this_folder.enter_context
    browser = keep(keep(sync_playwright()).chromium.launch(executable_path=path, args=OPTIONS))
    context = browser.new_context(
        viewport={"width": 1366, "height": 900},
        device_scale_factor=float(os.environ.get("BROWSER_SCALE", "0.5")),  # 1 for screenshots
        reduced_motion="reduce",
    )
    context.set_default_timeout(PATIENCE_S * 1000)
    context.add_init_script(STILL)
    context.new_page().goto(f"{url}/_stcore/health")
    return context


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def dashboard(server, home):
    with working_in(server, home) as url:
        yield url


@pytest.fixture
def another_dashboard(tmp_path):
    with serving(tmp_path) as server, working_in(server, tmp_path) as url:
        yield url, tmp_path


@contextlib.contextmanager
def serving(folder):
    """Start a server, and give its process, its log and its address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", SERVER, "app", "--port", str(port), "--no-browser"]
    log = folder / "server.log"
    with log.open("ab") as output:
        variables = os.environ | {"PIPEPLAN_HOME": str(folder)}
        streams = {"stdin": subprocess.PIPE, "stdout": output, "stderr": output}
        process = subprocess.Popen(command, cwd=folder, env=variables, text=True, **streams)
    with process:
        try:
            until(lambda: process.poll() is not None or _listening(port))
            assert process.poll() is None, log.read_text()
            yield process, log, f"http://127.0.0.1:{port}"
        finally:
            process.kill()


@contextlib.contextmanager
def working_in(server, folder):
    """Turn a server to a workspace, give its address, and fail if it logs an error meanwhile."""
    process, log, url = server
    print(folder, file=process.stdin, flush=True)
    until((folder / "in use").exists)
    yield url
    logged = log.read_text()
    log.write_text("")
    for child in psutil.Process(process.pid).children():
        with contextlib.suppress(psutil.NoSuchProcess):
            if "pipeplan.core.batch.worker" in child.cmdline():
                child.kill()  # a test that failed may have left a run going
    assert "Traceback" not in logged, logged


@pytest.fixture
def user(dashboard):
    """A visitor with no internet. Any test in which the page asks for it fails."""
    context, asked = chromium(dashboard), []

    def note(request):
        asked.append(request.url)

    context.on("request", note)
    yield User(context.new_page(), dashboard)
    staying, *others = context.pages
    for page in others:
        page.close()
    staying.evaluate("localStorage.clear()")
    context.clear_cookies()
    context.remove_listener("request", note)
    assert list(filter(OUTSIDE.match, asked)) == []


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0

"""One Chromium and one server for these tests, and for each an empty workspace."""

import contextlib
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


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        if os.environ.get("PIPEPLAN_REQUIRE_BROWSER") == "1":
            pytest.fail("There is no Chromium on PATH, and PIPEPLAN_REQUIRE_BROWSER=1 demands one.")
        pytest.skip("There is no Chromium on PATH. Install it to run the browser tests.")
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        # With no graphics card, composing the page on an emulated one is slow.
        options = ["--disable-background-networking", "--disable-gpu-compositing"]
        with playwright.chromium.launch(executable_path=path, args=options) as browser:
            yield browser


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
def user(chromium, dashboard):
    """A visitor with no internet. Any test in which the page asks for it fails."""
    outside = []

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    with chromium.new_context(viewport={"width": 1366, "height": 900}) as context:
        context.set_default_timeout(PATIENCE_S * 1000)
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), refuse)
        yield User(context.new_page(), dashboard)
    assert outside == []


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0

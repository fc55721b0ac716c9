"""One Chromium for these tests, and for each a dashboard with an empty workspace."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time

import pytest
from browser import PATIENCE_S, User
from playwright.sync_api import expect, sync_playwright


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        if os.environ.get("PIPEPLAN_REQUIRE_BROWSER") == "1":
            pytest.fail("There is no Chromium on PATH, and PIPEPLAN_REQUIRE_BROWSER=1 demands one.")
        pytest.skip("There is no Chromium on PATH. Install it to run the browser tests.")
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        options = ["--disable-background-networking"]
        with playwright.chromium.launch(executable_path=path, args=options) as browser:
            yield browser


@pytest.fixture
def dashboard(home):
    with serving(home) as url:
        yield url


@pytest.fixture
def another_dashboard(tmp_path):
    with serving(tmp_path) as url:
        yield url, tmp_path


@contextlib.contextmanager
def serving(folder):
    """Give the address of the real command's server, started in its workspace's folder."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", "from pipeplan.cli import main; main()"]
    command += ["app", "--port", str(port), "--no-browser"]
    log = folder / "server.log"
    with log.open("wb") as output:
        variables = os.environ | {"PIPEPLAN_HOME": str(folder)}
        server = subprocess.Popen(command, cwd=folder, env=variables, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE_S
        while not _listening(port):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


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

"""What `pipeplan` does once its server is up."""

import asyncio
import os
import re
import subprocess
import sys
import urllib.request

import pytest
from saved import until

from pipeplan.pages.widgets.shell import welcome

# The real command, with a browser that only says what it was asked to open.
COMMAND = """
import webbrowser
from pipeplan.cli import main

webbrowser.open = lambda address: print("Opened", address, flush=True)
main()
"""


def test_the_command_opens_the_dashboard_on_the_port_that_it_found(tmp_path):
    log = tmp_path / "log"
    variables = os.environ | {"PIPEPLAN_HOME": str(tmp_path), "DISPLAY": ":0"}
    with (
        log.open("w") as output,
        subprocess.Popen([sys.executable, "-c", COMMAND], env=variables, stdout=output) as server,
    ):
        try:
            until(lambda: server.poll() is not None or re.search("Opened .*\n", log.read_text()))
            [address] = re.findall(r"Opened (http://127\.0\.0\.1:\d+/)", log.read_text())
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(f"{address}_stcore/health") as answer:
                assert answer.read() == b"ok"
        finally:
            server.kill()
    assert log.read_text().startswith(f"Pipeplan is at {address}\n")
    assert "Streamlit" not in log.read_text()


@pytest.mark.parametrize(
    ("options", "address"),
    [
        ({"address": "127.0.0.1"}, "http://127.0.0.1:8600/"),
        ({"address": "::"}, "http://localhost:8600/"),
        ({"address": "::1"}, "http://[::1]:8600/"),
        ({"sslCertFile": "plan.pem", "baseUrlPath": "/plan/"}, "https://localhost:8600/plan"),
    ],
)
def test_with_no_browser_it_only_says_where_it_is(options, address, monkeypatch, capsys):
    options = {"port": 8600, "baseUrlPath": "", "headless": True} | options
    monkeypatch.setattr(welcome.st, "get_option", lambda key: options.get(key.split(".")[1]))
    monkeypatch.setattr(welcome, "threading", None)

    async def start():
        async with welcome.welcome(None):
            pass

    asyncio.run(start())
    assert capsys.readouterr().out.startswith(f"Pipeplan is at {address}\n")

"""A dashboard and a Chromium of a benchmark's own."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from pipeplan.benchmarks.baseline import MAIN


@contextlib.contextmanager
def server(
    workspace: Path, variables: Mapping[str, str] | None = None
) -> Iterator[tuple[int, str]]:
    """Serve a workspace, and give the process's id and its address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-P", "-c", MAIN, "app"]
    command += ["--port", str(port), "--no-browser", "--workspace", str(workspace)]
    environment = {**os.environ, **(variables or {})}
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None and not _listening(port):
                time.sleep(0.1)
            yield process.pid, f"http://127.0.0.1:{port}"
        finally:
            process.kill()


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    """Start the browser."""
    options, path = ["--disable-background-networking"], shutil.which("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=options)


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0

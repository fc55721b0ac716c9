"""No test sees the user's own workspace, or another test's."""

import pytest


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("PIPEPLAN_HOME", str(folder))
    return folder

"""These tests are of the pages. The browser tests go through the worker too."""

import pytest
from streamlit.components.v2 import manifest_scanner


@pytest.fixture(autouse=True)
def _solving_here(no_worker):
    return no_worker


@pytest.fixture(autouse=True)
def _no_installed_components(monkeypatch):
    """Each new `AppTest` would read the metadata of every package. Our map is not found there."""
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", list)

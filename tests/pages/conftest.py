"""These tests are of the pages. The browser tests go through the worker too."""

import pytest


@pytest.fixture(autouse=True)
def _solving_here(no_worker):
    return no_worker

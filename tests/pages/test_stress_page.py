"""The stress study on the Compare page, and the setting for a cluster."""

import pytest
from futures import fork
from streamlit import config

from pages import finished, labelled, opened, plain, press, run, said, solved
from pipeplan.core.batch.cluster import Cluster
from pipeplan.pages.widgets.common.state import workspace

pytestmark = pytest.mark.usefixtures("no_worker")


def on_tab(app):
    """AppTest forgets which tab is open."""
    app.session_state.compare_tab = "How bad can it get?"
    return app


def end(app, key, which):
    row = ["demand", "margin"].index(key)
    return [each for each in app.text_input if each.label.endswith("(%)")][2 * row + which]


def test_from_the_ranges_to_the_safe_projects():
    scenario = solved(fork({}))
    app = run(on_tab(opened("compare", scenario)))
    end(app, "demand", 0).set_value("-50")
    end(app, "demand", 1).set_value("50")
    labelled(app.text_input, "Futures").set_value("2")
    press(on_tab(app), "Test the plan")
    finished(scenario)
    run(on_tab(app))
    assert scenario.draft["stress"]["demand"] == [0.5, 1.5]
    assert [plain(each.value) for each in app.metric] == ["900", "900", "200", "0 %", "75"]
    assert "Safe to commit in 2030: Trunk \N{EN DASH} Ash (P1)." in said(app.markdown)
    assert "changed" not in said(app.warning)

    end(app, "margin", 1).set_value("-10")
    assert "The ranges have changed" in said(run(on_tab(app)).warning)
    assert scenario.draft["stress"]["margin"] == [0.9, 0.9]  # it took the lower end along


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0"])  # noqa: S104  # nothing listens
def test_only_a_private_dashboard_takes_an_address(host, monkeypatch):
    real = config.get_option
    monkeypatch.setattr(
        "streamlit.get_option", lambda k: host if k == "server.address" else real(k)
    )
    monkeypatch.setattr(Cluster, "size", lambda _: 12)
    app = opened("compare", fork())
    if host == "127.0.0.1":
        labelled(app.text_input, "Address of a Dask").set_value(" tcp://127.0.0.1:1 ")
        assert "runs 12 solves at once" in said(press(app, "Try it and save").success)
        assert workspace().scheduler() == "tcp://127.0.0.1:1"
    else:
        assert not [each for each in app.text_input if "Dask" in each.label]

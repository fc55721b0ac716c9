"""The pages on the village sample: their words suit buildings, and users' words stay text."""

import re
import time

import pytest
from browser import PATIENCE_S
from saved import flat_sample

from pages import opened
from pipeplan.core.studies.split import Split
from pipeplan.core.studies.study import Solve
from pipeplan.solver.settings import Settings

pytestmark = pytest.mark.usefixtures("no_worker")
MARKUP = "![x](y)<b>"


@pytest.fixture(scope="module")
def scenario():
    scenario = flat_sample("village")
    scenario.set(("economics", "currency"), MARKUP)
    scenario.set(("economics", "demand_unit"), MARKUP)
    for study in (Solve(), Split()):
        scenario.ask(study, Settings(threads=1, gap=0.02, time_limit_s=PATIENCE_S))
        while scenario.busy:
            time.sleep(0.05)
    return scenario


def markdown_of(app):
    texts = [*app.subheader, *app.markdown, *app.caption, *app.success, *app.warning, *app.metric]
    labelled = [*app.metric, *app.tabs, *app.text_input]
    return " ".join([*(each.value for each in texts), *(each.label for each in labelled)])


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("assumptions", "Cost per building"),
        ("plan", "Buildings connected"),
        ("compare", "Buildings that"),
    ],
)
def test_a_page_speaks_of_buildings_and_keeps_users_words_as_text(scenario, page, words):
    app = opened(page, scenario)
    shown = markdown_of(app)
    headings = " ".join(title for table in app.dataframe for title in table.value)
    assert words in shown
    assert not re.search("town|[(]km[)]", headings)
    assert "town" not in shown.lower()
    assert r"\!\[x\](y)\<b\>" in shown
    assert MARKUP not in shown


def test_a_new_length_limit_suits_a_village():
    scenario = flat_sample("village")
    app = opened("assumptions", scenario)
    next(button for button in app.button if "km limit" in button.label).click().run()
    assert scenario.get(("horizon", "km_per_period")) == [1] * 4

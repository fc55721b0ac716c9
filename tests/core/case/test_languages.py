"""Names are translated as a case is built. Nothing that is solved or matched may depend on that."""

import pytest
from layers import TRUNK, at, case_from, line, town

from pipeplan.core.base.language import ENGLISH, LANGUAGES, speaking
from pipeplan.core.case.rules.built import route_under
from pipeplan.core.case.rules.routes import marker
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.network.paths import stored
from pipeplan.core.scenario.rules import BuiltRoute

OTHERS = [code for code in LANGUAGES if code != ENGLISH]


def case_in(code):
    """It has taps, junctions, stages, two routes on one course, and quotas of both kinds."""
    towns = [town("A", 3, 6, zone="North"), town("B", 12, 2, zone="South")]
    lines = [TRUNK, line("candidate", (0, 0), (20, 0), name="Road")]
    drawn = {"start": at(16, 0), "end": at(16, 9)}
    with speaking(code):
        return case_from(
            towns,
            lines,
            towns={"region": "zone"},
            horizon={"km_per_period": 5},
            network={"tie_in_km": 8},
            new_routes=[drawn, drawn],
            route_edits=[{"at": at(16, 4.5), "year": 2031}],
            targets=[{"year": 2031, "demand": 1234.5, "regions": ["North", "South"]}],
        )


@pytest.mark.parametrize("code", OTHERS)
def test_the_instance_is_the_same_in_every_language(code):
    english, case = case_in(ENGLISH), case_in(code)
    assert write_instance(case.instance) == write_instance(english.instance)
    assert case.instance.fingerprint == english.instance.fingerprint
    target, completion = (quota.name for quota in case.instance.quotas)
    assert target == "target of 1,234.5 (demand) for 2031 in North and South"
    assert completion.startswith('completion of "Branch of Road \N{EN DASH} Junction')
    with speaking(code):
        assert "1.234,5" in case.conditions[0].name_in_words
        assert "Junction" not in case.completion_in_words(1)
    names = " ".join([*case.layout.nodes["name"], *case.layout.links["name"]])
    assert not any(word in names for word in ("Junction", "Tap on", "Branch of", "stage"))


@pytest.mark.parametrize("code", OTHERS)
def test_edits_and_locked_years_find_the_same_routes_in_every_language(code):
    english, network = case_in(ENGLISH).network, case_in(code).network
    assert [route.key for route in network.routes] == [route.name for route in english.routes]
    assert list(map(marker, network.routes)) == list(map(marker, english.routes))
    for number, route in enumerate(english.routes):
        path = [stored(point) for point in route.path]
        stretch = BuiltRoute(year=2030, spend=0, name=route.name, path=path)
        assert route_under(network, stretch) == number

"""The samples load cleanly, and the ten towns give the plans worked by hand in their README."""

from importlib.resources import files

import pytest
import shapely

import pipeplan
from pipeplan.core.base.files import uploaded
from pipeplan.core.case.case import case_of
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.supplies import supply_table
from pipeplan.core.report.printing import Printer
from pipeplan.core.scenario import budgets, presets
from pipeplan.core.scenario.catalogues import example_kind
from pipeplan.sample_data import make_hills, make_village

MILLION = 1e6


def sample(name, **changes):
    draft, layers = presets.sample(name)
    return case_of(draft | changes, "scenario.toml", uploaded(layers))


def solved(case):
    result = pipeplan.solve(case, pipeplan.Settings(threads=1))
    names = case.network.towns["name"]
    years = {names[town]: 2026 + t for town, t in result.plan.nodes.items() if town in names}
    return result.profit / MILLION, years


@pytest.mark.parametrize("name", presets.SAMPLES)
def test_a_sample_needs_no_guess_and_no_warning(name):
    case = sample(name)
    assert [f.text for f in case.findings if f.warning or "guessed" in f.text] == []
    assert all("schematic" in name for name in case.network.places["name"] if "Tap on" in name)


def test_the_regional_sample_has_the_size_and_costs_of_a_real_study():
    case = sample("parana")
    economics = case.scenario.economics
    assert 100 <= len(case.network.towns) <= 300
    assert economics.take_up < 1
    assert min(economics.cost_per_town, economics.cost_per_demand, economics.cost_per_tap) > 0


def test_the_village_is_what_its_script_makes(tmp_path):
    make_village.main(tmp_path)
    for made in tmp_path.iterdir():
        assert (
            made.read_text() == (files("pipeplan.sample_data") / "village" / made.name).read_text()
        )


def test_the_village_has_streets_terrain_and_budgets_that_bind():
    case = sample("village")
    network = case.network
    assert network.scale.has_roads
    assert network.towns["reachable"].all()
    crossings = [(route.name, route.crossing_cost) for route in network.routes]
    assert [each for each in crossings if each[1]] == [("Bridge Road", 40_000)]

    links = Outcome(case, pipeplan.solve(case, pipeplan.Settings(work_limit=10))).links

    assert links["spend"].sum() == pytest.approx(800_000 + 600_000 + 2 * 400_000, rel=0.1)
    assert links["size"].nunique() > 3


def test_the_hill_country_is_reached_through_the_pass_and_round_the_lake():
    case = sample("hills")
    outcome = Outcome(case, pipeplan.solve(case, pipeplan.Settings(work_limit=10)))
    built = case.layout.links.loc[list(outcome.plan.links)]
    paths = shapely.MultiLineString([path for path in built["path"] if len(path) > 1])

    def km_to(spot):
        return 111 * paths.distance(shapely.Point(make_hills.lonlat(spot)))

    assert km_to(make_hills.PASS) < 1
    assert km_to(make_hills.LAKE) > 4
    assert km_to(make_hills.TOWNS["Kingsford"][0]) < 0.001


def test_the_tariff_review_keeps_to_its_gates_and_pays_tax():
    case = sample("review")
    outcome = Outcome(case, pipeplan.solve(case, pipeplan.Settings(work_limit=10)))
    flows = outcome.cash_flow
    assert flows["present value"].sum() == pytest.approx(outcome.result.profit)
    assert (flows[["tax", "cost of supply"]].sum() < 0).all()
    assert 0 < outcome.towns["demand_connected"].sum() <= 145 * MILLION
    printed = Printer(outcome).printed(supply_table(outcome))
    prices = [row[printed.titles.index("Price per unit (R$)")] for row in printed.rows]
    assert prices == ["0.100", "0.150"]  # and not in millions, as the other money is


@pytest.mark.parametrize(("name", "kind"), [("parana", "gas"), ("village", "heat")])
def test_a_sized_sample_has_the_example_catalogue_whose_source_the_page_states(name, kind):
    draft, _ = presets.sample(name)
    assert example_kind(draft["pipe_sizes"], draft["economics"]["cost_per_km"]) == kind
    assert draft["sizing"]["by"] == kind


def test_ten_towns_with_yearly_budgets():
    profit, years = solved(sample("ten_towns"))
    assert years == {
        "Gaspar": 2027,
        "Brusque": 2027,
        "Itajaí": 2028,
        "Navegantes": 2028,
        "Indaial": 2029,
        "Timbó": 2029,
    }
    assert profit == pytest.approx((105 + 112.5 + 48) - (31.74 + 32.86 + 27.78), abs=0.01)


def test_ten_towns_with_one_budget():
    one = budgets.pooled(sample("ten_towns").scenario.budgets)
    profit, years = solved(sample("ten_towns", budgets=[one.model_dump()]))
    towns = ["Gaspar", "Brusque", "Itajaí", "Navegantes", "Pomerode", "Jaraguá do Sul"]
    assert years == dict.fromkeys(towns, 2027)
    assert profit == pytest.approx(335 - 119.54, abs=0.01)

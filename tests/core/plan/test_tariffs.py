"""The tariff, in the valley of tests/support/taxed.py."""

import pytest
from taxed import TARIFF, appraised, taxed_valley

import pipeplan
from pipeplan.core.base.errors import InputError
from pipeplan.core.plan import tariff_tables
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tariff_words import tariff_in_brief, tariff_in_words
from pipeplan.core.plan.tariffs import tariff_study


def thousands(*values):
    return pytest.approx([1000 * value for value in values], abs=1e-6)


def test_with_and_without_the_plan():
    """Weights of 1.21, 1.1 and 1 give averages of 183.1 / 3.31 and 2,700 / 13 / 3.31."""
    study = tariff_study(appraised(tariff=TARIFF | {"co2_replaced": 300, "co2_supplied": 200}))
    table = tariff_tables.by_year(study)
    assert list(table["asset base with the plan"]) == thousands(1800, 1200, 600)
    assert list(table["depreciation with the plan"]) == thousands(600, 600, 300)
    assert list(table["tariff without the plan"]) == pytest.approx([60, 55, 50])
    assert list(table["tariff with the plan"]) == pytest.approx([1000 / 13, 900 / 13, 500 / 13])
    answer, years, co2 = tariff_in_words(study)
    assert "raises what existing customers pay by 13.4 %" in answer
    assert "from R$ 55.32 to R$ 62.75" in answer
    assert "most of all in 2030, by 28.2 %. The tariff is lower with the plan in 2032" in years
    assert "saves 900 t" in co2


def test_a_grant_leaves_the_asset_base_and_upkeep_is_a_running_cost():
    """Half is granted: 150 of depreciation, a sixth of 300 and then of 150, and 6 of upkeep."""
    grant = {"02": {"grant": 300_000}}
    appraisal = appraised(tariff=TARIFF, town_edits=grant, economics={"upkeep_rate": 0.01})
    assert list(tariff_study(appraisal).added["required revenue"]) == thousands(206, 181, 6)
    assert "The plan lowers" in tariff_in_brief(appraisal)


def test_todays_network_grows_and_is_renewed():
    """The old assets are gone after a year. Those bought, for 60, 66 and 72.6, last three."""
    more = {"remaining_life_years": 1, "new_life_years": 3, "yearly_investment": 60_000}
    tariff = TARIFF | more | {"volume_growth": 0.5}
    today = tariff_study(appraised(tariff=tariff, economics={"cost_inflation": 0.1})).without
    assert list(today["depreciation"]) == thousands(1220, 42, 66.2)
    assert list(today["asset base"]) == thousands(1260, 106, 136.6)
    assert list(today["running cost"]) == thousands(100, 110, 121)
    assert list(today["volume"]) == thousands(10, 15, 22.5)


def test_one_project_lowers_it_another_raises_it_and_they_add_up():
    """In 2030, each requires 400. At 60 a head, Birch's 9,000 bring 540; Cedar comes later."""
    towns = taxed_valley().files["towns.csv"].replace(b"3000", b"9000").replace(b"5000", b"1000")
    study = tariff_study(appraised({"02": 1, "03": 2}, towns=towns, tariff=TARIFF))
    projects = tariff_tables.by_project(study)
    assert list(projects["effect on the tariff"]) == ["lowers it", "raises it"]
    after = (1.21 * 1000 / 19 + 1.1 * 1300 / 20 + 850 / 20) / 3.31
    assert projects["change of the tariff"].sum() == pytest.approx(after - 183.1 / 3.31)
    yearly = tariff_tables.by_project_and_year(study)
    assert list(yearly["required revenue"]) == thousands(400, 350, 0, 0, 400, 350)


def test_today_is_the_year_after_the_locked_ones():
    built = built_until(appraised().outcome, 2030)
    case = taxed_valley(tariff=TARIFF, built=built).case()
    outcome = Outcome(case, pipeplan.solve(case, pipeplan.Settings(gap=0, threads=1)))
    table = tariff_tables.by_year(tariff_study(Appraisal(outcome)))  # Cedar's 5,000 join
    assert list(table["year"]) == [2031, 2032]
    assert list(table["tariff with the plan"]) == pytest.approx([1000 / 15, 900 / 15])


def test_a_new_network_has_only_its_own_tariff():
    """(400 x 1.21 + 350 x 1.1) / 3 / 3.31 = 87.51."""
    nothing = TARIFF | {"volume": 0, "asset_base": 0, "running_cost": 0}
    assert "an average tariff of R$ 87.51" in tariff_in_brief(appraised(tariff=nothing))


def test_figures_that_do_not_go_together():
    with pytest.raises(InputError) as caught:
        taxed_valley(tariff=TARIFF | {"volume": 0, "co2_replaced": 2}).case()
    places = [each.place for each in caught.value.problems]
    assert places == ["tariff, volume", "tariff, co2_supplied"]


@pytest.mark.parametrize(
    ("unit", "said"),
    [
        ("m³/year", "R$ 62.75 per m³."),
        ("kW", "R$ 62.75 per kW and year."),
        ("people", "R$ 62.75 per person and year."),
        ("1000 m³/year", "R$ 62.75 per unit of demand."),
    ],
)
def test_the_tariff_has_its_unit_where_that_is_known(unit, said):
    appraisal = appraised(tariff=TARIFF, economics={"demand_unit": unit})
    assert tariff_in_brief(appraisal).endswith(said)

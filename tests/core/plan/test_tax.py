"""Tax, in the valley of tests/support/taxed.py."""

import pytest
from taxed import NPV, appraised, taxed_valley

import pipeplan
from pipeplan.core.base.errors import InputError
from pipeplan.core.plan import summary


def test_tax_follows_depreciation_and_every_figure_says_so():
    appraisal = appraised()
    assert list(appraisal.outcome.cash_flow["tax"]) == pytest.approx([0, 0, -120_000])
    assert appraisal.outcome.result.profit == pytest.approx(NPV)
    assert appraisal.irr.value == pytest.approx(0.421954, abs=1e-6)  # 5 x^2 - 5 x - 3 = 0
    names = {"NPV", "IRR", "Payback year", "Break-even margin"}
    assert {f"{name} after tax" for name in names} < summary.headline(appraisal).keys()
    assert names < summary.headline(appraised(economics={"tax_rate": 0})).keys()


def test_the_break_even_margin_allows_for_the_tax_that_a_lower_margin_saves():
    margin = 100 - NPV / (0.6 * 3000 * (1 + 1 / 1.1 + 1 / 1.21))
    assert appraised().break_even == pytest.approx(margin)
    at_it = appraised(economics={"margin_per_demand": margin})
    assert at_it.outcome.result.profit == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "profits"),
    [
        # The loss of the first year saves tax at once.
        ({"economics": {"depreciation_years": 1}}, [-300, 300, 300]),
        # Over 30 years by default: 20 a year, and the last year writes off the other 560.
        ({"economics": {"depreciation_years": None}}, [280, 280, -260]),
        # Renewed in 2032 for 600 x 1.21 = 726, of which half is left: sold at its book value.
        ({"economics": {"asset_life_years": 2, "cost_inflation": 0.1}}, [0, 0, -63, 0]),
        # Depreciated in full, and so all of the residual value of 300 is taxed.
        ({"economics": {"asset_life_years": 6}}, [0, 0, 300, 300]),
        ({"economics": {"upkeep_rate": 0.1}}, [-60, -60, 240]),
        ({"town_edits": {"02": {"grant": 50_000}}}, [50, 0, 300]),
    ],
)
def test_what_is_taxed_in_each_year(changes, profits):
    outcome = appraised(**changes).outcome
    assert list(outcome.cash_flow["tax"]) == pytest.approx([-400 * k for k in profits], abs=1e-6)
    assert outcome.cash_flow["present value"].sum() == pytest.approx(outcome.result.profit)
    assert outcome.links["spend"].sum() == 600_000


def test_tax_can_turn_a_town_down():
    """At 800, Birch gains 20.7 before tax. After it: 492.4 - 800 + 160 + 145.5 = -2.1."""

    def connected(rate):
        case = taxed_valley({"cost_per_town": 800_000, "tax_rate": rate}).case()
        plan = pipeplan.solve(case, pipeplan.Settings(gap=0, threads=1)).plan
        return plan.nodes.keys() & {"02", "03", "04"}

    assert (connected(0), connected(0.4)) == ({"02", "03"}, {"03"})


def test_a_rate_in_per_cent_is_refused():
    with pytest.raises(InputError) as caught:
        taxed_valley({"tax_rate": 34, "depreciation_years": 0}).case()
    rate, years = caught.value.problems
    assert (rate.place, years.place) == ("economics, tax_rate", "economics, depreciation_years")
    assert "0.05" in rate.cure

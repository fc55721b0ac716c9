"""The valley of browser.py with tax and a tariff, in thousands that can be followed by hand.

Pipe is free and a town costs 600. Birch earns 300 a year in 2030 to 2032. Tax is 40 %, with
depreciation over two years, and both rates are 10 %.

                        2030   2031   2032
    depreciation         300    300      0
    tax                    0      0    120
    net cash            -300    300    180     NPV 121.488

Today's 1,200 of assets have four years left, cost 100 a year to run, and serve 10,000 people.
The return with its tax is 0.1 / 0.6, a sixth of the asset base.

    asset base         1,200    900    600     and with Birch 600, 300 and 0 more
    required revenue     600    550    500     and with Birch 400, 350 and 0 more
"""

from browser import open_valley, planned

from pipeplan.core.plan.appraisal import Appraisal

NPV = -300_000 + 300_000 / 1.1 + 180_000 / 1.21
ECONOMICS = {
    "cost_per_km": 0,
    "cost_per_town": 600_000,
    "discount_rate": 0.1,
    "tax_rate": 0.4,
    "depreciation_years": 2,
}
TARIFF = {
    "volume": 10_000,
    "asset_base": 1_200_000,
    "running_cost": 100_000,
    "allowed_return": 0.1,
    "remaining_life_years": 4,
}


def taxed_valley(economics=(), **changes):
    changes = {"horizon": {"evaluation_years": 3}} | changes
    return open_valley(economics=ECONOMICS | dict(economics), **changes)


def appraised(periods=None, **changes):
    """Connect Birch at once, or else the towns of `periods`."""
    return Appraisal(planned(taxed_valley(**changes).case(), periods or {"02": 1}))

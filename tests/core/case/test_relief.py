"""Heights from a raster, in the pressure of water and gas. Positions are in km."""

from dataclasses import replace

import numpy as np
import pytest
from layers import case_from, findings_of, line, town
from rasters import painted
from sized_cases import BAR_PER_KM, water
from sized_plans import connecting
from small_cases import changed

from pipeplan.core.plan.ground_levels import dips_in_words
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.profile import profile_of
from pipeplan.core.workspace.editing.inputs import inputs_of
from pipeplan.core.workspace.storage.snapshot import case_in, snapshot_of
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.checker import check

BAR_PER_M = 977.8 * 9.81 / 1e5  # of water at 70 °C
GAS = {
    "pipe_sizes": [{"name": "DN100", "inner_mm": 100, "cost_per_km": 10}],
    "sizing": {"by": "gas", "supply_bar": 40, "min_bar": 5},
}


def over(height, towns, tables, **options):
    """Return a road from a source at (0, 0) to km 10, drawn from its far end."""
    files = {"heights.tif": painted(height, half_km=12, **options)}
    terrain = [{"file": "heights.tif", "raster": "height", "slope_factor": 0}]
    road = [line("proposed", (10, 0), (0, 0), name="Road")]
    return case_from(towns, road, [town("S", 0, 0)], files=files, terrain=terrain, **tables)


def heights(case):
    return dict(zip(case.instance.node_ids, case.instance.sizing.height, strict=True))


def hill(x, _):
    """It rises from 100 m to a flat top of 300 m, which reaches from km 5.5 to km 6.125."""
    return np.interp(x, [1, 5.5, 6.125, 9], [100, 300, 300, 100])


@pytest.mark.parametrize("tables", [GAS, water(30)])
def test_a_stated_height_wins_also_at_the_junction_under_its_town(tables):
    towns = {"towns": {"height": "height"}}
    stated = over(lambda x, _: 100 + 10 * x, [town("A", 10, 0, height=120)], tables | towns)
    assert sorted(heights(stated).values()) == pytest.approx([100, 120, 120], abs=0.01)
    assert "over 50 m off the raster's at 1 place (A)" in findings_of(stated)
    blank = over(lambda x, _: 100 + 10 * x, [town("A", 10, 0)], tables)
    assert heights(blank)["A"] == pytest.approx(200, abs=0.01)


def test_a_hole_is_filled_from_its_rim_and_named():
    holed = over(lambda x, _: np.where(x > 9, -9999, 250), [town("A", 10, 0)], GAS, nodata=-9999)
    assert heights(holed)["A"] == pytest.approx(250)
    assert "With no data for their height" in findings_of(holed)


def test_water_must_get_over_a_hill_between_two_level_places():
    """The town needs 2 + 10 km of friction = 11.07 bar, but the crest 2 + 5.55 + 19.18 = 26.74."""
    needed = 2 + 6.125 * BAR_PER_KM + 200 * BAR_PER_M
    enough, short = (over(hill, [town("A", 10, 0)], water(needed + d)) for d in (0.15, -0.15))
    outcome = connecting(enough)
    assert [breach.kind for breach in check(short.instance, outcome.plan).breaches] == [
        "low_pressure"
    ]
    assert not dips_in_words(outcome)


def test_the_profile_follows_the_ground_along_the_flow_also_when_stored_or_locked():
    def ripples(x, _):
        return 100 + 10 * x + 40 * (abs(x - 3) < 0.5)

    case = over(ripples, [town("A", 10, 0)], GAS)
    outcome = connecting(case)
    stored = Outcome(case_in(snapshot_of(case), inputs_of(case)), outcome.result)
    locked = Outcome(
        changed(case, built=built_until(outcome, 2030)), replace(outcome.result, plan=Plan())
    )
    for each in (outcome, stored, locked):
        profile = profile_of(each, "A")
        found = np.interp([0, 3, 7, 10], profile.distance, profile.ground)
        assert found == pytest.approx([100, 170, 170, 200], abs=0.1)


def test_a_hill_too_low_to_be_a_crest_is_warned_of():
    """With no flow to speak of, 2.5 m of the 2.1 bar leave 1.86."""
    case = over(lambda x, _: 2.5 * (abs(x - 4) < 0.5), [town("A", 10, 0, 0.001)], water(2.1))
    assert "under the minimum in 1 pipe (L1)" in (said := dips_in_words(connecting(case)))
    assert "at 1.86 bar" in said

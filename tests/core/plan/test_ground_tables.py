"""Ground and crossings add up to the investment.

A road of 10 km costs 10 a km. Its last 4 km are rock at thrice that, and at km 2 it crosses a river
for 50. That is 60 + 120 + 50 = 230.
"""

from dataclasses import replace

import pyogrio
import pytest
from layers import as_geojson, at, case_from, feature, line, town
from sized_cases import SIZES
from sized_plans import connecting
from small_cases import changed

from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.ground_tables import crossings_table, ground_table
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import links_table
from pipeplan.core.report.exports import DOCUMENTS, table_files
from pipeplan.core.report.handover import PLAIN
from pipeplan.solver.result import Plan

ROCK = [at(*corner) for corner in ((6, -1), (11, -1), (11, 1), (6, 1), (6, -1))]
FILES = {
    "rock.geojson": as_geojson([feature("Polygon", [ROCK], name="Rock")]),
    "river.geojson": as_geojson([feature("LineString", [at(2, -1), at(2, 1)], name="<Wye>")]),
}
TERRAIN = [
    {"file": "rock.geojson", "cost_factor": 3},
    {"file": "river.geojson", "cost_per_crossing": 50},
]
HALVES = {"horizon": {"km_per_period": 5.1}}


def road(**tables):
    lines, towns = [line("proposed", (0, 0), (10, 0), name="Road")], [town("A", 10, 0, 150)]
    return case_from(towns, lines, [town("S", 0, 0)], files=FILES, terrain=TERRAIN, **tables)


def planned(case, links):
    plan = Plan({}, links)
    return Outcome(case, replace(connecting(road()).result, plan=plan))


def totals(outcome):
    table = ground_table(outcome).set_index("ground").fillna(0)
    assert table["investment"].sum() == pytest.approx(outcome.links["spend"].sum())
    assert table["length"].sum() == pytest.approx(outcome.links["km"].sum())
    return table["investment"].round(1).to_dict()


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({}, [60, 120, 50]),
        ({"sizing": {"by": "capacity"}, "pipe_sizes": SIZES}, [90, 180, 50]),  # at 15 a km
        ({"route_edits": [{"at": at(5, 0), "cost": 90}]}, [30, 60]),
    ],
)
def test_each_kind_of_ground_has_its_own_cost(tables, expected):
    names = "ordinary ground", "Rock", "all crossings"
    assert totals(connecting(road(**tables))) == dict(zip(names, expected, strict=False))


def test_stages_have_their_own_km_and_share_the_crossing():
    outcome = planned(road(**HALVES), {"L1.1of2": 1, "L1.2of2": 2})
    assert totals(outcome) == {"ordinary ground": 60, "Rock": 120, "all crossings": 50}
    links = links_table(outcome)
    assert links["ground"].iloc[0] == "ordinary ground: 5 km"
    assert links["ground"].iloc[1].endswith("; Rock: 4 km")
    assert links["crossings"].tolist() == ["<Wye>: 25 (50 % of it)"] * 2
    ((name, link, _, year, cost, paid, _, *spot),) = crossings_table(outcome).to_numpy()
    assert (name, link, year, cost, paid) == ("<Wye>", "L1.1of2", 2030, 50, 100)
    assert spot == pytest.approx(at(2, 0), abs=1e-5)


def test_what_is_left_after_a_locked_year_still_pays_its_share():
    first = planned(road(**HALVES), {"L1.1of2": 1})
    rest = planned(changed(first.case, built=built_until(first, 2030)), {"L1.2of2": 2})
    # Half of the 180 for pipe, on 1 km at a factor of 1 and 4 km at 3.
    assert totals(rest) == {"Rock": 83.1, "ordinary ground": 6.9, "all crossings": 25}
    assert "does not build" in crossings_table(rest)["remark"].item()


def test_every_document_has_them_also_for_an_empty_plan(tmp_path):
    appraisal = Appraisal(connecting(road()))
    files = {name: write(appraisal, PLAIN) for name, write in DOCUMENTS.items()}
    assert b"&lt;Wye&gt;" in files["report.html"]
    assert b"Rock: 4 km" in files["report_links.geojson"]
    (path := tmp_path / "plan.gpkg").write_bytes(files["report.gpkg"])
    crossings = pyogrio.read_dataframe(path, layer="crossings")
    assert crossings["investment"].tolist() == pytest.approx([50])
    assert "report_crossings.csv" in table_files(Appraisal(planned(road(), {})))

"""What a plan with sizes hands over, and what a plan without them says of its catalogue."""

import io
import json
import re
from dataclasses import replace

import openpyxl
import pyogrio
import pytest
from layers import TRUNK, case_from, line, town
from sized_cases import SIZED, SIZES, sized_road, water
from sized_plans import connecting
from small_cases import ROAD, changed

from pipeplan.core.figures.difference_map import difference_map
from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.figures.pressure_bands import bands_of
from pipeplan.core.plan import branch_tables
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.needed_sizes import at_needed_sizes
from pipeplan.core.plan.tables import rules_table
from pipeplan.core.problems.towns import TOWNS
from pipeplan.core.report import exports
from pipeplan.core.report.board_report import report_html
from pipeplan.core.scenario.sizing import PipeSize
from pipeplan.solver.result import Plan

IN_TURN = {"Near": 1, "Far": 2}


def text_of(html):
    return " ".join(re.sub(r"<[^>]+>", " ", html.decode()).split())


def heat_streets(**economics):
    """Three houses of 10 kW stand 10 m off High Street, which runs for 150 m. So 180 m in all."""
    houses = [town(f"H{k}", 0.05 * k, 0.01, 20_000, kw=10) for k in (1, 2, 3)]
    houses += [town(f"Out{k}", 0.05 * k, 0.1, 20_000, kw=10) for k in (1, 2)]  # five make a village
    return case_from(
        houses,
        [line("candidate", (0, 0), (0.15, 0), name="High Street")],
        [town("Plant", 0, 0)],
        towns={"peak": "kw"},
        network={"tie_in_km": 0.02, "snap_m": 1, "detour": 1},
        economics={"demand_unit": "kWh/year", "margin_per_demand": 0.1} | economics,
        sizing={"by": "heat", "cost_per_kwh": 0.05},
        pipe_sizes=[
            {"name": "Thin", "capacity": 15, "cost_per_km": 1000, "loss_w_per_m": 10},
            {"name": "Thick", "capacity": 40, "cost_per_km": 3000, "loss_w_per_m": 20},
        ],
    )


def test_a_heat_report_explains_no_figure_that_it_lacks():
    said = text_of(report_html(Appraisal(connecting(heat_streets()))))
    assert "before a pipe on the way is full. Pipes share it." in said
    assert "least pressure" not in said
    assert "Payback is undiscounted" not in said


def test_a_heat_project_has_its_street_its_heat_per_metre_and_its_losses():
    """100 m of Thick and 80 m of Thin lose 2.8 kW, or 24.528 MWh a year, at 50 each."""
    outcome = connecting(heat_streets())
    (row,) = branch_tables.branches_table(Appraisal(outcome)).to_dict("records")
    assert (row["name"], row["pipe sizes"]) == ("High Street", "Thick: 100 m; Thin: 80 m")
    figures = [row[key] for key in ("heat sold", "heat sold per metre", "heat lost", "NPV")]
    assert figures == pytest.approx([60, 60 / 180, 24.528, 60_000 - 12_264 - 380], rel=1e-4)
    assert outcome.cash_flow["heat losses"][2030] == pytest.approx(-1226.4, rel=1e-4)


def test_every_figure_adds_up_to_the_checkers_npv():
    money = {"discount_rate": 0.07, "cost_inflation": 0.02, "upkeep_rate": 0.01}
    case = heat_streets(**money, asset_life_years=7, cost_per_town=500)
    appraisal = Appraisal(outcome := connecting(case, {"H1": 1, "H2": 2, "H3": 2}))
    tables = branch_tables.plan_tables(appraisal)
    sums = (
        appraisal.figures["npv"],
        tables["cash_flow"]["present value"],
        tables["periods"]["NPV"],
        branch_tables.present_value_table(appraisal)["total"],
    )
    assert [each.sum() for each in sums] == pytest.approx([outcome.result.profit] * 4)
    connections = 500 + 1000 * 1.02
    invested = tables["quantities"]["investment"].sum() + connections
    assert invested == pytest.approx(tables["periods"]["investment"].sum())


def test_a_regional_budget_is_charged_at_the_size():
    towns = [town("Near", 10, 0, 150, region="East")]
    lines = [line("candidate", (0, 0), (10, 0))]
    budget = [{"regions": ["East"], "periods": [1, 2], "limit": 1000}]
    tables = SIZED | {"towns": {"region": "region"}, "regional_budgets": budget}
    outcome = connecting(case_from(towns, lines, [town("Plant", 0, 0)], **tables))
    assert rules_table(outcome)["reached"].tolist() == pytest.approx([150])


def test_a_plan_with_sizes_is_never_sized_again():
    appraisal = Appraisal(
        connecting(sized_road(), IN_TURN), [PipeSize(name="Other", capacity=999, cost_per_km=99)]
    )
    assert appraisal.figures["size"].tolist() == ["Large", "Small"]
    assert at_needed_sizes(appraisal) is None
    said = text_of(report_html(appraisal))
    assert "in sizes from Small to Large" in said
    assert "Other" not in said
    assert "does not pay for" not in said


def flat_road(near, **tables):
    towns = [town("Near", 10, 0, near), town("Far", 20, 0, 50)]
    return connecting(case_from(towns, ROAD, pipe_sizes=SIZES, **tables), IN_TURN)


def test_a_flat_plan_gives_its_npv_and_budget_use_at_the_sizes_needed(tmp_path):
    """It says 1,450 - 200. But 2030's pipe must be Large, for 50 more: 150 of that year's 120."""
    budgets = [{"periods": [1], "limit": 120}, {"periods": [1, 2], "limit": 240}]
    outcome = flat_road(100, budgets=budgets)
    figures, sentences = TOWNS.summary(outcome.case, outcome.result, tmp_path)
    assert (figures["NPV"], figures["NPV at the sizes needed"]) == ("1,250", "1,200")
    assert figures["Budget use at those sizes"] == "125 %"
    assert "[sizing]" in sentences[-1]
    said = text_of(report_html(Appraisal(outcome, outcome.case.scenario.pipe_sizes)))
    first_page = said[: said.index("Schedule")]
    assert "NPV at the sizes needed 1,200 Budget use at those sizes 125 %" in first_page


def test_pipe_that_no_size_carries_is_priced_at_the_largest_and_named():
    outcome = flat_road(500)
    needed = at_needed_sizes(Appraisal(outcome, outcome.case.scenario.pipe_sizes))
    assert needed.npv == pytest.approx(5450 - 250)
    assert "No size is large enough for 10 km" in needed.sentence


def test_the_files_hold_sizes_quantities_and_locked_pipe_and_a_name_stays_text(tmp_path):
    tables = water(40)
    name = tables["pipe_sizes"][0]["name"] = "=<i>1</i>"
    first = connecting(sized_road(50, 50, **tables), IN_TURN)
    outcome = connecting(changed(first.case, built=built_until(first, 2030)), {"Far": 2})
    files = exports.made(exports.result_writers(outcome.case, outcome.result))
    assert f"2031,'{name},10,100" in files["report_quantities.csv"].decode()
    assert b"<i>1" not in files["report.html"]
    sheet = openpyxl.load_workbook(io.BytesIO(files["report.xlsx"]))["Quantities"]
    assert (sheet["B2"].value, sheet["B2"].data_type) == (name, "s")
    pipe = json.loads(files["report_links.geojson"])["features"][0]["properties"]
    assert pipe["start_bar"] == pytest.approx(40 - 9.0657, abs=0.02)
    (path := tmp_path / "plan.gpkg").write_bytes(files["report.gpkg"])
    for layer in ("locked_pipes", "quantities"):
        assert pyogrio.read_dataframe(path, layer=layer)["pipe_size"].tolist() == [name]


def test_a_plan_with_sizes_that_builds_nothing_has_its_files():
    case = sized_road(**water(40))
    result = connecting(case).result
    empty = replace(result, plan=Plan(), profit=0.0)
    files = exports.made(exports.result_writers(case, empty))
    assert "network_epanet.inp" not in files
    assert len(files["report_pipes.csv"].splitlines()) == 1


def test_a_map_draws_each_size_as_wide_as_its_legend_says():
    large, small = connecting(sized_road()), connecting(sized_road(), {"Near": 1})
    for figure in (growth_map(large), difference_map(small, large, (500, 400))):
        keys = {each.name: each.line.width for each in figure.data if each.legend == "legend2"}
        assert keys["Large"] > keys["Small"]
        drawn = [each for each in figure.data if each.mode == "lines" and each.showlegend is False]
        reach = {each.line.width: max(each.lon[1:-1]) for each in drawn if len(each.lon) > 1}
        assert reach[keys["Large"]] == pytest.approx(reach[keys["Small"]] / 2, abs=1e-5)
    assert "Resized" in [each.name for each in figure.data]


def test_a_pipe_changes_colour_where_the_pressure_does():
    """From 22 bar down to 2, in bands of 4. 10 km lose 9.07, and so reach the third."""
    lines = [TRUNK, line("candidate", (0, 0), (10, 0))]
    bands = bands_of(connecting(case_from([town("A", 10, 0)], lines, **water(22))))
    assert bands.names[:2] == ["Pressure: over 18 bar", "14\N{EN DASH}18 bar"]
    assert bands.pipes["band"].tolist() == [0, 1, 2]
    first, *_, last = (path[-1, 0] for path in bands.pipes["path"])
    assert first / last == pytest.approx(4 / 9.0657, abs=0.02)

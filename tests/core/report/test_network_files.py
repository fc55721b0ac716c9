"""The files for hydraulic programs give the plan's own pressures."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from layers import TRUNK, case_from, line, town
from rasters import painted
from sized_cases import BAR_PER_KM, FLOW, sized_road, water
from sized_plans import GAS, WATER, connecting, scattered
from small_cases import changed

from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.locking import built_until
from pipeplan.core.report import exports
from pipeplan.core.report.epanet_file import epanet_inp
from pipeplan.core.report.pandapipes_file import pandapipes_json

ROOT = Path(__file__).parents[3]
PYTHON = ROOT / ".tools/pandapipes" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def after_a_locked_year(case):
    """Lock the first year's half of the towns, and add the others through their pipes."""
    towns = list(case.network.towns.index)
    first = connecting(case, {name: 1 + k % 2 for k, name in enumerate(towns)})
    built = built_until(first, 2030)
    built["routes"] = [each | {"size": "DN200"} for each in built["routes"]]
    return connecting(changed(case, built=built), dict.fromkeys(towns[1::2], 2))


def on_a_mountain(rules):
    ground = painted(lambda x, y: 1400 - 25 * abs(x - 15) - 20 * y, half_km=50, cell_km=2)
    terrain = [{"file": "heights.tif", "raster": "height", "slope_factor": 0}]
    return scattered(2, rules, files={"heights.tif": ground}, terrain=terrain, towns={"height": ""})


def test_pandapipes_finds_the_same_pressures_and_flows(tmp_path):
    if not PYTHON.exists() and not os.environ.get("PIPEPLAN_REQUIRE_PANDAPIPES"):
        pytest.skip("Run `make pandapipes` first.")
    kinds = (
        GAS,
        WATER,
        GAS | {"simultaneity": 0.62},
        WATER | {"simultaneity": 0.3, "roughness_mm": 0},
    )
    outcomes = [connecting(scattered(seed, rules)) for seed, rules in enumerate(kinds)]
    outcomes.append(connecting(on_a_mountain(GAS)))
    assert outcomes[-1].case.instance.sizing.height.max() > 1000
    outcomes.append(after_a_locked_year(scattered(7, WATER)))
    assert outcomes[-1].pipes["laid"].any()
    paths = [tmp_path / f"{k}.json" for k in range(len(outcomes))]
    for path, outcome in zip(paths, outcomes, strict=True):
        path.write_bytes(pandapipes_json(Appraisal(outcome)))
    command = [PYTHON, "-I", ROOT / "tests/support/pipeflow.py", *paths]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stderr
    for outcome, theirs in zip(outcomes, json.loads(ended.stdout), strict=True):
        pipes, fluid = outcome.pipes, outcome.fluid
        at_towns = pipes.set_index("end")["end_bar"][outcome.towns.index]
        assert at_towns.min() < fluid.min_bar + (fluid.supply_bar - fluid.min_bar) / 4
        assert theirs["supplies"] >= 2
        assert theirs["town_bar"] == pytest.approx(at_towns.to_dict(), abs=0.01)
        for link, pipe in pipes[pipes["km"] > 0].iterrows():
            assert theirs["end_bar"][link] == pytest.approx(pipe["end_bar"], abs=0.01)
            assert theirs["kg_s"][link] == pytest.approx(pipe["load"] * fluid.density_kg_m3 / 3600)


def sections_of(content):
    sections = {}
    for row in content.decode().splitlines():
        if row.startswith("["):
            rows = sections.setdefault(row, [])
        elif cells := row.split(";")[0].split():
            rows.append(cells)
    return sections


def test_epanet_gets_heads_metres_and_the_load_after_simultaneity():
    """Two peaks at a simultaneity of 0.5 load the first pipe with 1.5 of them.

    Far's pipe has one whole, so Near is left with a half. 30 bar of water at 70 °C are
    3,000,000 / (977.8 x 9.81) = 312.75 m, and its viscosity is 0.413 mm²/s.
    """
    tables = water(40)
    tables["sizing"] |= {"simultaneity": 0.5, "supply_bar": 30, "min_bar": 0}
    sections = sections_of(epanet_inp(Appraisal(connecting(sized_road(100, 100, **tables)))))
    assert [float(row[2]) for row in sections["[JUNCTIONS]"]] == pytest.approx([FLOW / 2, FLOW])
    ((name, head),) = sections["[RESERVOIRS]"]
    assert float(head) == pytest.approx(312.75, abs=0.02)
    assert [row[1:3] for row in sections["[PIPES]"]] == [[name, "J2"], ["J2", "J3"]]
    assert list(map(float, sections["[PIPES]"][0][3:6])) == pytest.approx([10_000, 107.1, 0.01])
    options = {row[0]: row[-1] for row in sections["[OPTIONS]"]}
    assert (options["Units"], options["Headloss"]) == ("CMH", "D-W")
    assert float(options["Viscosity"]) == pytest.approx(0.413 / 1.022, rel=0.01)


def test_a_name_begins_no_section_of_the_epanet_file():
    towns = [town("A", 1, 0, name="Ash\n[END]\n")]
    lines = [TRUNK, line("candidate", (0, 0), (1, 0))]
    case = case_from(towns, lines, name="x\n[PUMPS]", **water(3 + BAR_PER_KM))
    text = epanet_inp(Appraisal(connecting(case))).decode()
    assert [row for row in text.splitlines() if row.startswith(("[END", "[PUMPS"))] == ["[END]"]


def test_each_kind_has_the_files_that_suit_it_and_an_earlier_plans_are_cleared(tmp_path):
    def names(case):
        outcome = connecting(case)
        written = set(exports.result_writers(case, outcome.result))
        assert written <= set(exports.names_in(case, tmp_path))
        return written & set(exports.SIZED_FILES)

    tables = {"report_pipes.csv", "report_quantities.csv"}
    assert names(sized_road()) == tables
    assert names(scattered(1, GAS, 3)) == tables | {"network_pandapipes.json"}
    assert names(sized_road(**water(40))) == set(exports.SIZED_FILES)

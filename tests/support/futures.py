"""Three towns beside a trunk line, with futures that can be worked by hand.

Pipe costs 10 a km, and a town that is connected in 2030 earns ten times its demand.

    town   pipe  earns: as forecast  at half  at one and a half
    Ash     200               1,000      500              1,500
    Birch   300                 400      200                600
    Cedar   250                 200      100                300

So the plan connects Ash and Birch, for 1,400 - 500 = 900.
"""

from functools import partial
from threading import Event

import pytest
from layers import TRUNK, as_csv, as_geojson, draft_of, line, town
from small_cases import solved

from pipeplan.core.batch.pool import Here
from pipeplan.core.studies.stress.commitment import Commitment
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.trial import Trial
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.solver.settings import Settings

approx = partial(pytest.approx, abs=1e-3)  # off the equator, a road is a centimetre short

TOWNS = [
    town("A", 20, 0, 100, name="Ash", region="East"),
    town("B", -30, 5, 40, name="Birch", region="West"),
    town("C", 25, -5, 20, name="Cedar", region="East"),
]
ROADS = [
    line("candidate", (0, north), (east, north), name=f"{name} road")
    for name, east, north in (("Ash", 20, 0), ("Birch", -30, 5), ("Cedar", 25, -5))
]
NOTHING_ELSE = {"shape": "ends", "demand": [1, 1], "town_demand": [1, 1]}
SAME_SUM = [31, 31, 61], [51, 31, 51]  # km a year: weighted 1, 1.5 and 2, both make 199.5
HALF_OR_MORE = {"demand": [0.5, 1.5]}


def fork(stress=HALF_OR_MORE, towns=TOWNS, roads=ROADS, **tables):
    draft = draft_of(pipelines={"file": "lines.geojson"}, stress=NOTHING_ELSE | stress, **tables)
    draft["towns"]["region"] = "region"
    return OpenScenario(
        draft, {"towns.csv": as_csv(towns), "lines.geojson": as_geojson([TRUNK, *roads])}
    )


def study_of(scenario, count=2, seed=0):
    case = scenario.case()
    return Trial(solved(case), case.scenario.stress, count, Settings(gap=0, seed=seed))


def tried(scenario, count=2, seed=0):
    study = study_of(scenario, count, seed)
    return Commitment(Risk.of(study, dict(study.solve((), Here(), Event()))))


def written(scenario, folder):
    """Put a scenario's file and layers into a folder."""
    for name, content in (scenario.files | {"scenario.toml": scenario.scenario_file()}).items():
        (folder / name).write_bytes(content)

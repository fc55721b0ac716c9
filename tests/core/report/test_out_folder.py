"""A folder holds all of the old plan or all of the new, and a plan is never lost."""

import json
import tracemalloc
from pathlib import Path

import geopandas as gpd
import pytest
from browser import open_valley, planned
from layers import TRUNK, case_from, line, town
from pyogrio.errors import FeatureError

from pipeplan.core import api
from pipeplan.core.base.errors import InputError
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import sources_table
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.status import Status, StopReason

OLD, NEW = {"02": 1}, {"02": 1, "03": 1}


def export(towns, folder):
    case = open_valley().case()
    api.export(case, planned(case, towns).result, folder)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("error", [MemoryError(), FeatureError("database or disk is full")])
def test_a_failed_write_leaves_the_old_plan_whole_and_saves_the_new_result(
    tmp_path, monkeypatch, error
):
    export(OLD, tmp_path)
    before = contents(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(gpd.GeoDataFrame, "to_file", failing(error))
        with pytest.raises(InputError, match=r"(?s)report\.gpkg.*saved in .*unfinished"):
            export(NEW, tmp_path)
    assert contents(tmp_path) == before
    assert json.loads((tmp_path / "pipeplan-unfinished/result.json").read_text())["nodes"] == NEW
    export(NEW, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == before.keys()


def test_in_a_new_folder_the_result_is_in_place_before_anything_can_fail(tmp_path, monkeypatch):
    monkeypatch.setattr(Outcome, "cash_flow_of", failing(MemoryError()))
    with pytest.raises(InputError, match="not enough memory"):
        export(NEW, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"result.json", "instance.json"}


def test_a_file_that_cannot_be_replaced_brings_all_the_old_ones_back(tmp_path, monkeypatch):
    """Windows refuses to move a file that Excel has opened since the check."""
    export(OLD, tmp_path)
    before, move = contents(tmp_path), Path.replace

    def refusing(source, target):
        if source == tmp_path / "report.xlsx":
            raise PermissionError(13, "Permission denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    with pytest.raises(InputError, match=r"report\.xlsx: It cannot be written"):
        export(NEW, tmp_path)
    assert contents(tmp_path) == before


def fed_along(lines, towns):
    case = case_from(towns, lines)
    links = dict.fromkeys(case.instance.link_ids, 1)
    plan = Plan({each["id"]: 1 for each in towns}, links)
    return Outcome(case, Result(Status.FEASIBLE, StopReason.FINISHED, "given", 0.0, plan))


def test_towns_behind_one_source_are_not_paired_with_each_other():
    """Their 2 million pairs would take 32 MB."""
    towns = [town(f"T{k}", k / 10, 0) for k in range(1, 2001)]
    outcome = fed_along([TRUNK, line("candidate", (0, 0), (200, 0))], towns)
    assert len(outcome.links) == len(outcome.towns) == 2000
    tracemalloc.start()
    table = sources_table(outcome)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (table.iloc[0, 2], peak < 8e6) == (200_000, True)


def test_each_load_is_booked_to_the_line_that_is_tapped():
    spur = line("existing", (0, 10), (5, 10), name="Spur")
    ways = line("candidate", (0, 0), (10, 0)), line("candidate", (5, 10), (15, 10))
    outcome = fed_along([TRUNK, spur, *ways], [town("A", 10, 0, 70), town("B", 15, 10, 30)])
    loads = sources_table(outcome).drop_duplicates("source")
    assert loads.iloc[:, [0, 2]].to_numpy().tolist() == [["Trunk", 70], ["Spur", 30]]

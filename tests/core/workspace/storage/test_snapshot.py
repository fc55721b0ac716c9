"""A case comes back from its snapshot whole."""

import zlib
from importlib.resources import files
from pathlib import Path

import pytest

from pipeplan.core import api
from pipeplan.core.base.errors import InputError
from pipeplan.core.problems.registry import problem_for
from pipeplan.core.studies.split import Split
from pipeplan.core.workspace.editing.inputs import inputs_of
from pipeplan.core.workspace.storage.snapshot import case_in, snapshot_of

V1, SAMPLES = Path(__file__).parents[3] / "fixtures" / "v1", files("pipeplan.sample_data")


@pytest.mark.parametrize("folder", [V1, V1 / "rules", V1 / "transport", SAMPLES / "village"])
def test_it_gives_the_same_tables_and_report(folder):
    case = api.load(folder / "scenario.toml")
    result, snapshot = api.solve(case, api.Settings(work_limit=20)), snapshot_of(case)
    back = case_in(snapshot, inputs_of(case))
    old, new = (problem_for(each).writers(each, result) for each in (case, back))
    for name in old.keys() - {"map.html", "report.xlsx", "report.gpkg"}:  # they hold the time
        assert new[name]() == old[name](), name
    assert snapshot_of(back) == snapshot
    assert new["map.html"]()


@pytest.mark.parametrize(
    "part",
    [
        b"",
        zlib.compress(b'["os.system", {}]'),
        zlib.compress(b'["array", "O", [1], "AAAAAAAAAAA="]'),
    ],
)
def test_a_damaged_or_forged_part_is_refused(part):
    case = api.load(V1 / "scenario.toml")
    with pytest.raises(InputError, match="saved network is damaged"):
        case_in(snapshot_of(case) | {"layout.links": part}, inputs_of(case))


def test_variants_that_differ_in_a_budget_share_their_large_parts():
    one, split, _ = map(snapshot_of, Split().cases(api.load(SAMPLES / "parana" / "scenario.toml")))
    assert {name for name in one if one[name] != split[name]} == {"scenario", "instance.budgets"}

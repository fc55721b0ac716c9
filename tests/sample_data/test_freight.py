"""The transport sample is what its script makes, and shows what it is there to show."""

import pipeplan
from pipeplan.core.scenario import presets
from pipeplan.core.transport.outcome import FULL, FlowOutcome
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.sample_data import make_freight


def test_the_tables_are_what_the_script_makes(tmp_path):
    make_freight.main(tmp_path)
    made = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert made == presets.sample("freight")[1]


def test_capacities_bind_openings_are_spread_and_looking_ahead_pays():
    case = Inputs(*presets.sample("freight")).flow_case()
    assert [f.text for f in case.findings if f.warning or "guessed" in f.text] == []
    best, yearly = (
        FlowOutcome(case, pipeplan.solve(case, pipeplan.Settings(engine=engine, threads=1)))
        for engine in ("auto", "myopic")
    )
    assert (best.utilisation[:, -1] >= FULL).sum() >= 3
    assert len(set(best.opens[best.new])) >= 3
    assert yearly.cost > 1.05 * best.cost

"""A large raster is shown and stored in few cells."""

import numpy as np
import pytest
from layers import at, case_from, town
from rasters import painted

from pipeplan.core.network import sketch
from pipeplan.core.workspace.editing.inputs import inputs_of
from pipeplan.core.workspace.storage.snapshot import case_in, snapshot_of


def test_a_stored_run_keeps_a_sketch_in_which_a_thin_wall_stands(monkeypatch):
    monkeypatch.setattr(sketch, "MOST_CELLS", 400)
    cover = painted(lambda x, y: np.where((abs(y - 5.1) < 0.1) & (x > 2), 9, 1 + (x > 0)))
    layer = {"raster": "classes", "class_factors": {"1": 1, "2": 3}, "barred_classes": ["9"]}
    case = case_from(
        [town("A", 10, 0)],
        None,
        [town("S", -10, 0)],
        files={"cover.tif": cover},
        terrain=[{"file": "cover.tif"} | layer],
        network={"generate_candidates": True},
    )
    snapshot = snapshot_of(case)
    back = case_in(snapshot, inputs_of(case))
    (small,) = back.network.rasters
    assert small.factors.size <= 400 < case.network.rasters[0].factors.size
    cells, _ = small.cells_at(np.array([at(-9, -9), at(9, -9), at(9, 5.1)]))
    assert small.factors.ravel()[cells] == pytest.approx([1, 3, np.inf])
    assert snapshot_of(back) == snapshot

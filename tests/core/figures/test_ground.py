"""The ground lies under the plan where it belongs, on a screen and in print."""

import base64
import io

import numpy as np
import pytest
import shapely
from layers import at, case_from, town
from PIL import Image
from rasters import painted
from sized_plans import connecting

from pipeplan.core.figures.atlas import atlas_lines
from pipeplan.core.figures.ground_picture import ground_picture
from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.figures.svg_map import plan_svg
from pipeplan.core.plan.appraisal import Appraisal

CLASSES = {
    "raster": "classes",
    "class_factors": {"1": 1, "2": 2},
    "class_names": {"2": "<b>wood", "3": "lake"},
    "barred_classes": ["3"],
}


def over(value_at, layer):
    return case_from(
        [town("A", 10, 0)],
        None,
        [town("S", -10, 0)],
        files={"ground.tif": painted(value_at, cell_km=1)},
        terrain=[{"file": "ground.tif"} | layer],
        network={"generate_candidates": True},
    )


def colours_at(case, *spots):
    picture = ground_picture(case.network, (-1, -1, 1, 1), mercator=True)
    image = Image.open(io.BytesIO(base64.b64decode(picture.address.split(",")[1])))
    west, south, east, north = picture.box
    shares = (np.array([at(*spot) for spot in spots]) - [west, north]) / [
        east - west,
        south - north,
    ]
    return [image.getpixel(tuple(pixel)) for pixel in (shares * image.size).astype(int).tolist()]


def test_classes_are_coloured_where_they_lie_and_their_names_stay_text():
    case = over(
        lambda x, y: np.select([(x > 2) & (y > 3), (x < -2) & (y < -3)], [2, 3], 1), CLASSES
    )
    wood, lake, plain = colours_at(case, (6, 6), (-6, -6), (-6, 6))
    assert (np.argmax(wood[:3]), np.argmax(lake[:3]), plain[3]) == (1, 0, 0)  # green, red, clear
    outcome = connecting(case)
    names = {trace.name for trace in growth_map(outcome).data}
    assert {"&lt;b&gt;wood \N{MULTIPLICATION SIGN} 2", "Barred: lake"} <= names
    printed = plan_svg(Appraisal(outcome))
    assert "&lt;b&gt;wood" in printed
    assert 'href="data:image/webp' in printed


def test_a_ridge_is_lit_from_the_west():
    case = over(lambda x, _: 1000 - 40 * abs(x), {"raster": "height"})
    west, east = colours_at(case, (-5, 0), (5, 0))
    assert sum(west[:3]) > sum(east[:3]) + 150


@pytest.mark.parametrize(
    ("name", "on_it", "far_off"),
    [
        ("states", (-109.045, 36.999), (-106, 39)),  # the Four Corners, and the middle of Colorado
        ("rivers", (31.23, 30.05), (27, 26)),  # Cairo, and the Western Desert
    ],
)
def test_the_atlas_has_its_lines_in_place(name, on_it, far_off):
    near, far = (
        shapely.distance(atlas_lines(name), shapely.Point(p)).min() for p in (on_it, far_off)
    )
    assert near < 0.05
    assert far > 1

"""GeoTIFFs under one candidate line, which runs 10 km east from the source. A km costs 10."""

import random

import numpy as np
import pytest
from layers import case_from, findings_of, line, problems_of, town
from pyproj import Transformer
from rasterio.transform import Affine
from rasters import geotiff, painted

from pipeplan.core.base import limits
from pipeplan.core.base.errors import InputError

DEGREES = Affine(0.5, 0, -1, 0, -0.5, 1)


def over(content, **keys):
    lines, terrain = [line("candidate", (-5, 0), (5, 0))], [{"file": "ground.tif"} | keys]
    files = {"ground.tif": content}
    return case_from([town("A", 5, 0)], lines, [town("S", -5, 0)], files=files, terrain=terrain)


def price(case):
    return case.layout.links["price"].sum()


def test_each_cell_multiplies_the_cost():
    case = over(painted(lambda x, _: np.where(x < 1, 1, 3)), raster="factor")
    assert price(case) == pytest.approx(10 * (6 + 4 * 3), rel=1e-3)
    kms = case.network.routes[0].km_by_ground()
    assert kms == pytest.approx({"": 6, "very dear ground": 4}, abs=0.01)


@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:3857"])
@pytest.mark.parametrize("turn", [0, 90])
def test_a_raster_may_be_in_any_crs_and_turned(crs, turn):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(0, 0)
    transform = (
        Affine.translation(x, y) @ Affine.rotation(turn) @ Affine(1e4, 0, -1e4, 0, -1e4, 1e4)
    )
    values = np.rot90(np.array([[1, 3], [1, 3]], "float32"), -turn // 90)
    assert price(over(geotiff(values, transform, crs), raster="factor")) == pytest.approx(200, 0.01)


def test_a_raster_may_count_longitudes_to_360():
    values = np.array([[3, 7, 7, 2]], "float32")
    content = geotiff(values, Affine(90, 0, 0, 0, -180, 90))
    assert price(over(content, raster="factor")) == pytest.approx(10 * (5 * 2 + 5 * 3), rel=1e-3)


def test_classes_have_factors_and_names():
    cover = painted(lambda x, _: np.select([x < -2, x < 3], [10, 20], 30), dtype="uint8")
    keys = {"class_factors": {"10": 2, "20": 1.5, "99": 1}, "class_names": {"10": "Forest"}}
    case = over(cover, raster="classes", **keys)
    assert price(case) == pytest.approx(10 * (3 * 2 + 5 * 1.5 + 2), rel=1e-3)
    assert list(case.network.routes[0].km_by_ground()) == ["Forest", "class 20", "class 30"]
    assert "at the usual cost: class 30" in findings_of(case)
    assert "is of class 99" in findings_of(case)


def test_a_line_through_a_barred_class_is_left_out():
    cover = painted(lambda x, _: np.where(abs(x) < 1, 80, 10), dtype="uint8")
    case = over(cover, raster="classes", barred_classes=[80])
    assert not case.network.routes
    assert "cross barred ground" in findings_of(case)


@pytest.mark.parametrize("height", [lambda x, _: 100 * abs(x), lambda _, y: 2000 + 100 * y])
def test_a_slope_of_a_tenth_adds_a_fifth_whichever_way_it_falls(height):
    case = over(painted(height), raster="height")
    assert price(case) == pytest.approx(120, rel=0.005)


def test_only_the_window_counts_against_the_limit(monkeypatch):
    """The window reaches 10.6 km beyond the ends: about 36 by 26 of these cells."""
    content = painted(lambda *_: 2, half_km=200, cell_km=1)
    monkeypatch.setattr(limits, "MOST_RASTER_CELLS", 1000)
    assert price(over(content, raster="factor")) == pytest.approx(200)
    monkeypatch.setattr(limits, "MOST_RASTER_CELLS", 500)
    assert "limit of 500 cells" in problems_of(over, content, raster="factor", no_data=7)[0]


def test_a_value_for_no_data_can_be_stated():
    content = painted(lambda x, _: np.where(x < 0, -9999, 2))
    assert "-9999 is not a factor" in problems_of(over, content, raster="factor")[0]
    assert price(over(content, raster="factor", no_data=-9999)) == pytest.approx(150, rel=1e-3)


ONES = np.ones((4, 4), "float32")
VIRTUAL = b'<VRTDataset rasterXSize="1" rasterYSize="1"><SourceFilename>a.tif</SourceFilename>'


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        (geotiff(ONES, DEGREES), {}, "not said what the cells hold"),
        (geotiff(ONES, DEGREES), {"raster": "factor", "no_go": True}, "only one thing"),
        (geotiff(ONES, DEGREES, None), {"raster": "factor"}, "coordinate system"),
        (geotiff(ONES, Affine(1, 0, 50, 0, -1, 50)), {"raster": "factor"}, "far from every town"),
        (geotiff(ONES, DEGREES, nodata=1), {"raster": "factor"}, "has any data"),
        (geotiff(ONES / 2, DEGREES), {"raster": "classes"}, "0.5 is not the whole number"),
        (geotiff(ONES * 32767, DEGREES), {"raster": "height"}, "32767 is not a height"),
        (geotiff(ONES, DEGREES)[:60], {"raster": "factor"}, "damaged"),
        (VIRTUAL, {"raster": "factor"}, "not a GeoTIFF"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_wrong_raster_is_refused(content, keys, cause):
    (problem,) = problems_of(over, content, **keys)
    assert cause in problem
    assert "ground.tif" in problem


def test_a_key_of_another_kind_is_a_finding():
    case = over(geotiff(ONES, DEGREES), raster="factor", slope_factor=3)
    assert "`slope_factor` has no effect" in findings_of(case)


def test_a_damaged_raster_gives_a_price_or_a_clear_error():
    sound, chance, refused = geotiff(ONES, DEGREES), random.Random(0), 0
    for _ in range(25):
        content = bytearray(sound)
        for position in chance.sample(range(len(content)), 4):
            content[position] = chance.randrange(256)
        try:
            assert np.isfinite(price(over(bytes(content), raster="factor")))
        except InputError:
            refused += 1
    assert 0 < refused < 25

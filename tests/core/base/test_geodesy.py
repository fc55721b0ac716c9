"""Lengths against published figures, and the names of coordinate systems."""

import numpy as np
import pytest
from layers import problems_of

from pipeplan.core.base.geodesy import crs_named, length_km


def test_equator_to_pole_is_the_wgs84_meridian_quadrant():
    assert length_km(np.array([[0.0, 0], [0, 30], [0, 90]])) == pytest.approx(10_001.965729)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("EPSG:31983", 31983),
        ("epsg: 31983", 31983),
        ("31983", 31983),
        ("urn:ogc:def:crs:EPSG::31983", 31983),
        ("urn:ogc:def:crs:EPSG:6.6:31983", 31983),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", 4326),
        ("WGS 84", 4326),
    ],
)
def test_a_crs_is_known_by_the_usual_forms_of_its_code(text, code):
    assert crs_named(text, "t.csv").to_epsg() == code


@pytest.mark.parametrize("text", ["EPSG:1", "UTM", "+proj=utm +zone=23"])
def test_any_other_name_is_refused_with_an_example(text):
    assert "EPSG:31983" in problems_of(crs_named, text, "t.csv")[0]

"""Lines cut at the border of an area, with positions in km."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from shapely import LineString, box
from shapes import degrees, in_km

from pipeplan.core.network.clipping import clip_lines

SQUARE = degrees(box(0, 0, 10, 10))


def lines_of(*paths):
    shapes = [LineString(degrees(path)) for path in paths]
    names = {"name": list("abcdef")[: len(paths)]}
    return gpd.GeoDataFrame(names, geometry=shapes, crs=4326).set_axis(range(7, 7 + len(paths)))


def listed(lines):
    assert lines.index.tolist() == list(range(len(lines)))
    shapes = lines.to_crs(4326).geometry
    return [
        (name, [tuple(xy) for xy in shapely.get_coordinates(in_km(shape)).round(3).tolist()])
        for name, shape in zip(lines["name"], shapes, strict=True)
    ]


@pytest.mark.parametrize("crs", [4326, 3857])
def test_a_line_is_cut_at_the_border_and_keeps_its_vertices(crs):
    lines = lines_of([(-2, 5), (4, 5), (4, 12), (6, 12), (6, 8)]).to_crs(crs)

    inside, outside = clip_lines(lines, SQUARE, keep_inside=True)

    assert listed(inside) == [("a", [(0, 5), (4, 5), (4, 10)]), ("a", [(6, 10), (6, 8)])]
    assert listed(outside) == [
        ("a", [(-2, 5), (0, 5)]),
        ("a", [(4, 10), (4, 12), (6, 12), (6, 10)]),
    ]
    assert inside.crs == outside.crs == lines.crs
    kept, removed = clip_lines(lines, SQUARE, keep_inside=False)
    assert (listed(kept), listed(removed)) == (listed(outside), listed(inside))


def test_whole_lines_stay_exactly_as_they_are_even_if_they_cross_themselves():
    lines = lines_of([(1, 1), (5, 5), (5, 5), (5, 1), (1, 5)], [(20, 0), (30, 3)]).to_crs(32631)
    kept, removed = clip_lines(lines, SQUARE, keep_inside=True)
    assert [*kept.to_wkb()["geometry"], *removed.to_wkb()["geometry"]] == [*lines.geometry.to_wkb()]


@pytest.mark.parametrize("crs", [4326, 32631])
def test_a_line_along_the_border_is_kept_either_way(crs):
    lines = lines_of([(2, 10), (8, 10)], [(10, 5), (10, 15)]).to_crs(crs)
    along = ("a", [(2, 10), (8, 10)])
    within, _ = clip_lines(lines, SQUARE, keep_inside=True)
    without, _ = clip_lines(lines, SQUARE, keep_inside=False)
    assert listed(within) == [along, ("b", [(10, 5), (10, 10)])]
    assert listed(without) == [along, ("b", [(10, 5), (10, 15)])]


def test_a_line_that_only_touches_leaves_no_crumb():
    lines = lines_of([(-3, 5), (0.00005, 5)], [(-1, 1), (1, -1)], [(-1, 2), (0, 3), (-1, 4)])
    kept, removed = clip_lines(lines, SQUARE, keep_inside=True)
    assert kept.empty
    assert removed.geometry.tolist() == lines.geometry.tolist()


def test_a_line_is_straight_in_its_own_crs():
    """On a polar map, the chord from 45 W to 45 E at 70 N passes north of 75 N."""
    chord = gpd.GeoDataFrame(geometry=[LineString([(-45, 70), (45, 70)])], crs=4326).to_crs(3995)
    kept, _ = clip_lines(chord, box(-90, 75, 90, 80), keep_inside=True)
    assert shapely.get_coordinates(kept.to_crs(4326).geometry)[:, 1] == pytest.approx([75, 75])


def test_a_line_takes_the_short_way_over_the_date_line():
    line = gpd.GeoDataFrame(geometry=[LineString([(179, 0), (-179, 0)])], crs=4326)
    kept, _ = clip_lines(line, box(179.5, -1, 180, 1) | box(-180, -1, -170, 1), keep_inside=True)
    assert shapely.get_coordinates(kept.geometry) == pytest.approx(
        np.array([[179.5, 0], [-179, 0]])
    )


def test_no_lines_give_no_parts():
    kept, removed = clip_lines(lines_of(), SQUARE, keep_inside=True)
    assert kept.empty
    assert list(removed) == ["name", "geometry"]

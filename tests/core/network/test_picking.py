"""Clicks and lassos on the valley. At zoom 10, a degree is 512 x 1,024 / 360 = 1,456 pixels."""

import numpy as np
import pytest
from browser import open_valley

from pipeplan.core.network.picking import Gesture, point_under, routes_under, towns_under


@pytest.fixture(scope="module")
def network():
    return open_valley().case().network


def gesture(*points, zoom=10):
    return Gesture(np.array(points, dtype=float), zoom)


def test_a_click_reaches_as_far_on_screen_at_any_zoom(network):
    assert towns_under(gesture((10.105, 0)), network) == ["02"]  # 7 pixels off
    assert towns_under(gesture((10.105, 0), zoom=11), network) == []  # 15
    assert towns_under(gesture((10.16, 0), zoom=3), network) == ["03"]  # the nearest of all four


def test_a_click_on_another_copy_of_the_world_means_the_same(network):
    assert towns_under(gesture((370.1, 0)), network) == ["02"]
    assert point_under(gesture((370.15, 0.05)), network) == (10.15, 0.05, "")


def test_a_lasso_may_cross_itself_or_enclose_nothing(network):
    eight = gesture((10.05, 0.1), (10.25, -0.1), (10.25, 0.1), (10.05, -0.1))
    assert towns_under(eight, network) == ["02", "03"]
    assert towns_under(gesture((10, 0), (10.3, 0)), network) == []


def test_a_route_is_picked_anywhere_along_it_and_by_a_lasso_that_touches_it(network):
    def western_ends(numbers):
        return sorted(round(network.routes[k].path[:, 0].min(), 1) for k in numbers)

    assert western_ends(routes_under(gesture((10.18, 0.004)), network)) == [10.1]
    assert routes_under(gesture((10.18, 0.02)), network) == []
    round_birch = gesture((10.09, 0.01), (10.11, 0.01), (10.1, -0.01))
    assert western_ends(routes_under(round_birch, network)) == [10.0, 10.1]


def test_an_end_near_a_town_is_the_town(network):
    assert point_under(gesture((10.203, 0.003)), network) == (10.2, 0, "Cedar")


def test_an_end_near_a_line_is_on_it(network):
    assert point_under(gesture((9.95, 0.005)), network) == (9.95, 0, "Trunk")

"""The program with sizes: what it leaves out, what its cuts keep, and its edge cases."""

import pytest
from instances import instance_of, link, node
from sized_instances import KINDS, WATER, ringed_sized_document, sized_document, sized_optimum

from pipeplan.solver.clock import Clock
from pipeplan.solver.mip.highs import Highs
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status
from pipeplan.solver.steiner.proof import Part
from pipeplan.solver.steiner.sizing.exact.cutsets import CutsetSeparator
from pipeplan.solver.steiner.sizing.exact.formulation import SizedFormulation
from pipeplan.solver.steiner.sizing.exact.subtrees import SubtreeSeparator
from pipeplan.solver.steiner.sizing.unfolding import Unfolded
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import Tactics

ENGINES = ["scip", "highs", "cbc"]
SIZES = [{"name": name, "capacity": most} for name, most in (("S", 10), ("M", 20), ("L", 40))]
SUPPLY = node("s", existing=True)


def part_of(data):
    instance = instance_of(data)
    return Part(Unfolded(instance, instance.sizing).graph())


def best(data, engine):
    settings = Settings(engine=engine, gap=0, threads=1)
    result = solve(Job(instance_of(data), settings, tactics=Tactics(heuristic=False)))
    assert result.status in {Status.OPTIMAL, Status.INFEASIBLE}
    return result


def sizes_by_link(part):
    options, found = part.options, {}
    for arc, size in zip(options.arc, options.size, strict=True):
        name = options.graph.instance.link_ids[options.graph.link[arc]]
        found[name] = found.get(name, "") + SIZES[size]["name"]
    return found


def chain(surcharge=(0, 1, 2), peaks=(8, 7), sizing=(), **rest):
    nodes = [SUPPLY, node("a", 50, peak=peaks[0]), node("b", 30, peak=peaks[1])]
    links = [link(*ends, 1, surcharge=list(surcharge)) for ends in ("sa", "ab")]
    return sized_document(1, nodes, links, SIZES, sizing, **rest)


def test_an_arc_has_only_the_sizes_that_the_towns_beyond_it_can_need():
    part = part_of(chain())

    assert sizes_by_link(part) == {"sa": "SM", "ab": "S"}
    assert part.columns == 3


def test_a_quota_that_needs_every_town_fixes_the_size_of_a_bridge():
    quota = {"periods": [1], "nodes": {"a": 1, "b": 1}, "min": 2}

    assert sizes_by_link(part_of(chain(quotas=[quota]))) == {"sa": "M", "ab": "S"}


def test_a_larger_size_that_is_cheaper_replaces_the_smaller_ones():
    assert sizes_by_link(part_of(chain((1, 2, 0)))) == {"sa": "L", "ab": "L"}


@pytest.mark.parametrize("separator", [CutsetSeparator, SubtreeSeparator])
def test_a_cut_stops_the_lp_from_buying_a_sliver_of_a_large_size(separator):
    """Two towns draw 15, which takes M at 1. A sixth of L, at 1.2, would seem to do as well."""
    data = chain(peaks=(8, 7))
    data["nodes"].append(node("c", -99, peak=25))
    data["links"].append(link("b", "c", 1, surcharge=[0, 0, 0]))
    data["links"][0]["surcharge"] = [0, 1, 1.2]
    formulation = SizedFormulation(part_of(data).options)
    lp = Highs(formulation.program(Tactics()), Clock(Settings()), 0)
    before = lp.relax()

    for rows in separator(formulation, Clock(Settings())).cuts(before.values):
        lp.add(rows)

    assert -before.bound > 80 - 2 - 0.6
    assert -lp.relax().bound == pytest.approx(80 - 2 - 1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_no_cut_removes_the_optimum_among_rings(seed, kind):
    """These need more cuts of every kind than the instances that are drawn from every feature."""
    data = ringed_sized_document(kind, seed)

    assert best(data, ENGINES[seed % 3]).profit == pytest.approx(sized_optimum(data))


def test_a_negligible_peak_does_not_mislead_the_library():
    data = ringed_sized_document("water", 45)
    data["nodes"][3]["peak"], data["nodes"][4]["peak"] = 3.452636789938111e-05, 9.358e-09

    assert best(data, "highs").profit == pytest.approx(sized_optimum(data))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("peak", "size"), [(2.000009, "S"), (2.000011, "M")])
def test_a_capacity_is_as_wide_as_the_checker_takes_it(engine, peak, size):
    assert best(chain(peaks=(8, peak)), engine).plan.sizes["sa"] == size


@pytest.mark.parametrize("engine", ENGINES)
def test_a_town_that_earns_nothing_is_connected_if_it_lowers_the_load(engine):
    """Towns a and b draw 14 * 0.75 = 10.5. With c it is 14.1 * 2 / 3 = 9.4, which S carries."""
    data = chain((0, 5, 9), (7, 7), {"simultaneity": 0.5})
    data["nodes"].append(node("c", 0, peak=0.1))
    data["links"].append(link("a", "c", 1, length=0))

    assert best(data, engine).profit == 80 - 3


@pytest.mark.parametrize("engine", ENGINES)
def test_water_that_runs_downhill_may_lose_more_than_the_supply_has_to_spare(engine):
    """The pipe loses about 6.3 bar, where the supply has 4 to spare, and 40 m give 3.9 more."""
    nodes = [SUPPLY, node("a", 9, peak=30, height=-40)]
    links = [link("s", "a", 1, length=5, surcharge=[0, 5])]
    bores = [{"name": "S", "inner_mm": 100}, {"name": "L", "inner_mm": 200}]

    assert best(sized_document(1, nodes, links, bores, {"fluid": WATER}), engine).profit == 8


@pytest.mark.parametrize("engine", ENGINES)
def test_a_required_town_that_no_size_serves_is_proven_out_of_reach(engine):
    data = chain(peaks=(8, 33))
    data["nodes"][2]["required_by"] = 1

    assert best(data, engine).status is Status.INFEASIBLE

"""One-way links against exhaustive search. ONE_WAY_SEEDS=100 tries that many on each engine."""

import json
import os
import random
from functools import cache
from itertools import combinations, count

import pytest
from instances import document, instance_of, link, node, random_document, valid_plans
from sized_instances import KINDS, _keeps_the_money, random_sized_document, sizings

from pipeplan.core.base.errors import InputError
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.solver.result import Plan
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.single.translation import applies
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import Tactics

SEEDS = range(int(os.environ.get("ONE_WAY_SEEDS", "4")))


def house_between_streets(**supply):
    """The back street costs 9 by the road, and 1 + 1 through the house."""
    nodes = [node("s", 0, **supply), node("h", 5), node("b", 20)]
    links = [link("s", "h", 1, one_way=True), link("b", "h", 1, one_way=True), link("s", "b", 9)]
    return document(1, nodes, links)


def test_one_period_with_no_limits_does_not_pass_through_the_house():
    result = solve(Job(instance_of(house_between_streets(existing=True)), Settings(gap=0)))

    assert (result.status, result.profit) == (Status.OPTIMAL, 5 + 20 - 9 - 1)


@pytest.mark.parametrize("seed", range(3 * len(SEEDS)))
def test_the_method_for_one_period_chooses_among_service_lines(seed):
    rng, streets = random.Random(seed), "sabc"
    nodes = [node(name, rng.choice([0, 0, 30]), existing=name == "s") for name in streets]
    pairs = rng.sample(list(combinations(streets, 2)), 3)
    links = [link(*pair, rng.uniform(0, 25)) for pair in pairs]
    for house in "xyz":
        due = {"required_by": 1} if rng.random() < 0.15 else {}
        nodes += [node(house, 0), node(house.upper(), rng.uniform(0, 30), **due)]
        links.append(link(house, house.upper(), rng.uniform(0, 3)))
        links += [
            link(end, house, rng.uniform(0, 5), one_way=True) for end in rng.sample(streets, 2)
        ]
    data = document(1, nodes, links, length_limits=[None], budgets=[], quotas=[])
    optimum = best(data, sorted(forwards(data), key=lambda plan: -plan[0]))
    tactics = Tactics(ascent=seed % 3 > 0, reductions=seed % 2 > 0)

    result = solve(Job(instance := instance_of(data), Settings(gap=0), tactics=tactics))

    assert applies(instance)
    assert (result.profit, result.bound) == pytest.approx((optimum, optimum), abs=1e-4)


def test_the_file_keeps_the_key_only_where_it_is_set():
    text = write_instance(instance_of(house_between_streets(existing=True)))

    assert [each.get("one_way") for each in json.loads(text)["links"]] == [True, True, None]


def test_a_free_start_beyond_a_one_way_link_is_refused():
    with pytest.raises(InputError, match=r'node "h".*beyond a one-way link'):
        instance_of(house_between_streets())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("engine", ["auto", "search", "scip", "highs", "cbc", "gsec"])
def test_each_engine_keeps_to_the_directions(engine, seed):
    assert_solves(engine, *drawn("", seed))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("engine", ["auto", "search", "scip", "highs", "cbc"])
def test_each_engine_keeps_to_the_directions_with_sizes(engine, seed):
    assert_solves(engine, *drawn(KINDS[seed % len(KINDS)], seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_checker_passes_just_the_plans_that_keep_to_the_directions(seed):
    data, _ = drawn("", seed)
    instance = instance_of(data)

    for _, nodes, links in list(valid_plans(data))[-100:]:
        kinds = {breach.kind for breach in check(instance, Plan(nodes, links)).breaches}
        assert kinds == (set() if runs_forwards(data, nodes, links) else {"wrong_way"})


def assert_solves(engine, data, optimum):
    settings = Settings(
        engine=engine, gap=0, threads=1, work_limit=40 if engine == "search" else None
    )

    result = solve(Job(instance_of(data), settings))

    assert result.bound >= optimum - 1e-6 * max(1, abs(optimum))
    if engine != "search":
        assert (result.status, result.profit) == (Status.OPTIMAL, pytest.approx(optimum, abs=1e-6))
    elif result.plan:
        assert result.profit <= optimum + 1e-6 * max(1, abs(optimum))


@cache
def drawn(kind, seed):
    """Return an instance whose one-way links lower its optimum, and that optimum."""
    for number in count(1000 * seed):
        data = random_sized_document(kind, number) if kind else random_document(number)
        rng, beyond = random.Random(number), set()
        for each in data["links"]:
            if rng.random() < 0.4:
                each["one_way"] = True
                each["from"], each["to"] = rng.sample([each["from"], each["to"]], 2)
                beyond.add(each["to"])
        for each in data["links"] * len(data["links"]):
            if "one_way" not in each and beyond & {each["from"], each["to"]}:
                beyond |= {each["from"], each["to"]}
        for each in data["nodes"]:
            each["can_start"] = each["id"] not in beyond
        plans = sorted(valid_plans(data), key=lambda plan: -plan[0])
        optimum = best(data, [plan for plan in plans if runs_forwards(data, *plan[1:])])
        if optimum is not None and optimum < best(data, plans):
            return data, optimum
    raise AssertionError


def best(data, plans):
    found = None
    for flat, nodes, links in plans:
        if found is not None and flat <= found:
            break  # sizes only add to the cost
        for added, sizes in sizings(data, links) if "sizing" in data else [(0, None)]:
            if sizes is None or _keeps_the_money(data, nodes, links, sizes):
                found = flat - added if found is None else max(found, flat - added)
    return found


def forwards(data):
    return (plan for plan in valid_plans(data) if runs_forwards(data, *plan[1:]))


def runs_forwards(data, nodes, links):
    """The exhaustive search lists the nodes in the order in which it reaches them."""
    order = {name: at for at, name in enumerate(nodes)}
    return all(
        order.get(each["from"], -1) < order.get(each["to"], -1)
        for each in data["links"]
        if each["id"] in links and "one_way" in each
    )

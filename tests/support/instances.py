"""Tiny instances as the dictionaries of instance.json, and their optima by exhaustive search."""

import json
import math
import random
from functools import cache

from pipeplan.core.formats.instance_file import read_instance


def instance_of(data):
    return read_instance("instance.json", json.dumps(data).encode())


def document(periods, nodes, links, **rest):
    header = {"format": "pipeplan-instance", "version": 1, "periods": periods}
    return header | {"nodes": nodes, "links": links} | rest


def node(name, *revenue, **rest):
    return {"id": name} | ({"revenue": list(revenue)} if revenue else {}) | rest


def link(start, to, *cost, length=1, **rest):
    return {"id": start + to, "from": start, "to": to, "length": length, "cost": list(cost)} | rest


def random_document(seed):
    """Draw from every feature of the model, small enough to enumerate."""
    rng = random.Random(seed)
    periods, size = rng.randint(1, 3), rng.randint(3, 7)
    existing = rng.choice([0, 0, 1, 1, 1, 2])
    money = rng.choice([1, 1, 0.37, 1e7])

    def amounts(low, high):
        return [rng.randint(low, high) * money for _ in range(periods)]

    def subset():
        return sorted(rng.sample(range(1, periods + 1), rng.randint(1, periods)))

    nodes = []
    for index in range(size):
        revenue = rng.choice([amounts(0, 0), amounts(0, 40), amounts(-10, 40), amounts(10, 40)])
        if rng.random() < 0.5:
            revenue.sort(reverse=True)
        nodes.append(node(f"n{index}", *revenue, existing=index < existing))
        if rng.random() < 0.2:
            nodes[-1]["can_start"] = False
        if rng.random() < 0.05:
            nodes[-1]["required_by"] = rng.randint(1, periods)

    pairs = [(rng.randrange(index), index) for index in range(1, size) if rng.random() < 0.9]
    pairs += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(1, 3))]
    pairs += rng.sample(pairs, rng.randint(0, 1))
    links = []
    for index, (one, other) in enumerate(pairs):
        cost = rng.choice([amounts(0, 0), amounts(-3, 9), *[amounts(0, 20)] * 4])
        cost = [None if rng.random() < 0.12 else each for each in cost]
        links.append(link(f"n{one}", f"n{other}", *cost, length=rng.randint(0, 6), id=f"l{index}"))
        if rng.random() < 0.4:
            links[-1]["spend"] = amounts(0, 20)
        if rng.random() < 0.03:
            links[-1]["required_by"] = rng.randint(1, periods)

    def quota(name):
        ends = rng.choice(
            [{"min": rng.randint(0, 5)}, {"max": rng.randint(0, 6)}, {"min": 1, "max": 4}]
        )
        weights = {
            kind: {item["id"]: rng.randint(0, 3) for item in items if rng.random() < share}
            for kind, items, share in (("nodes", nodes, 0.7), ("links", links, 0.25))
        }
        return {"name": name, "periods": subset()} | weights | ends

    return document(
        periods,
        nodes,
        links,
        length_limits=[rng.choice([None, *range(2, 11)]) for _ in range(periods)],
        budgets=[
            {"periods": subset(), "limit": rng.randint(0, 40) * money}
            for _ in range(rng.randint(0, 3))
        ],
        quotas=[quota(f"q{index}") for index in range(rng.choice([0, 0, 0, 1, 1, 2]))],
    )


def ringed_document(seed):
    """Two cheap rings of towns, far from each other and any supply: an LP would sooner not pay."""
    rng = random.Random(seed)
    periods, rooted = rng.randint(1, 2), rng.random() < 0.5
    nodes = [node("s", *[0] * periods, existing=rooted)]
    for name in "abcdefg":
        prize = rng.choice([0, rng.uniform(5, 25), rng.uniform(5, 25)])
        nodes.append(node(name, *(prize * (periods - t) for t in range(periods))))
    near, far = ("ab", "bc", "ca", "de", "ef", "fg", "gd", "df"), ("sa", "sd", "cg")
    links = [
        link(*ends, *[rng.uniform(*costs)] * periods, length=rng.randint(1, 4))
        for pairs, costs in ((near, (1, 5)), (far, (8, 30)))
        for ends in pairs
    ]
    budgets = [{"periods": sorted({1, periods}), "limit": rng.randint(20, 70)}]
    limits = [rng.randint(5, 14) for _ in range(periods)]
    return document(periods, nodes, links, length_limits=limits, budgets=budgets, quotas=[])


def region_document(seed, towns, periods):
    """Random towns, each linked to its nearest few: too hard to prove in a few seconds."""
    rng = random.Random(seed)
    spots = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(towns)]
    prizes = [rng.uniform(5, 30) for _ in spots]
    nodes = [
        node(f"n{index}", *(prize * (periods - t) for t in range(periods)), existing=index == 0)
        for index, prize in enumerate(prizes)
    ]
    pairs = {
        tuple(sorted((one, other)))
        for one in range(towns)
        for other in sorted(range(towns), key=lambda o: math.dist(spots[one], spots[o]))[1:6]
    }
    links = []
    for one, other in sorted(pairs):
        km = math.dist(spots[one], spots[other])
        links.append(link(f"n{one}", f"n{other}", *[km * rng.uniform(1, 2)] * periods, length=km))
    budgets = [{"periods": [t + 1], "limit": 90} for t in range(periods)]
    return document(periods, nodes, links, length_limits=[60] * periods, budgets=budgets)


def exhaustive_optimum(data):
    """Return the best profit over every plan, or None if there is no plan."""
    return _optimum(json.dumps(data))


@cache  # each engine and each tactic asks about the same instances
def _optimum(text):
    return max((profit for profit, _, _ in valid_plans(json.loads(text))), default=None)


def valid_plans(data):
    """Yield (profit, nodes, links) for every plan, straight from the definition of the model."""
    by_id = {item["id"]: item for item in data["nodes"] + data["links"]}
    for nodes, links in _growing_trees(data):
        if _keeps_the_rules(data, by_id, nodes, links):
            earned = sum(by_id[name]["revenue"][t - 1] for name, t in nodes.items())
            yield (
                earned - sum(by_id[name]["cost"][t - 1] for name, t in links.items()),
                nodes,
                links,
            )


def _growing_trees(data):
    existing = {each["id"]: 0 for each in data["nodes"] if each.get("existing")}

    def grow(reached, built, undecided):
        frontier = [
            each for each in undecided if (each["from"] in reached) != (each["to"] in reached)
        ]
        if not frontier:
            yield {name: t for name, t in reached.items() if t}, built
            return
        chosen = frontier[0]
        rest = [each for each in undecided if each is not chosen]
        near, far = sorted((chosen["from"], chosen["to"]), key=lambda end: end not in reached)
        yield from grow(reached, built, rest)
        for t in range(max(1, reached[near]), data["periods"] + 1):
            if chosen["cost"][t - 1] is not None:
                yield from grow(reached | {far: t}, built | {chosen["id"]: t}, rest)

    yield from grow(existing, {}, data["links"])
    if not existing:
        for start in data["nodes"]:
            if start.get("can_start", True):
                yield from grow({start["id"]: 1}, {}, data["links"])


def _keeps_the_rules(data, by_id, nodes, links):
    when = nodes | links
    for item in by_id.values():
        due = item.get("required_by")
        if due and not item.get("existing") and when.get(item["id"], math.inf) > due:
            return False
    for period, limit in enumerate(data["length_limits"], start=1):
        length = sum(by_id[name]["length"] for name, t in links.items() if t == period)
        if limit is not None and length > limit:
            return False
    for budget in data["budgets"]:
        spent = sum(
            by_id[name].get("spend", by_id[name]["cost"])[t - 1]
            for name, t in links.items()
            if t in budget["periods"]
        )
        if spent > budget["limit"] + 1e-6 * max(1, budget["limit"]):
            return False
    for quota in data["quotas"]:
        weights = quota["nodes"] | quota["links"]
        total = sum(weights.get(name, 0) for name, t in when.items() if t in quota["periods"])
        if not quota.get("min", 0) <= total <= quota.get("max", math.inf):
            return False
    return True

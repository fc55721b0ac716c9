"""Tiny instances with sizes as the dictionaries of instance.json, and their optima.

The exhaustive search has its own loads and its own hydraulics, and uses no code of the product.
"""

import itertools
import json
import math
import random
from functools import cache

from instances import document, link, node, valid_plans

KINDS = ("capacity", "gas", "water", "heat")
GAS = {
    "kind": "gas",
    "supply_bar": 70,
    "min_bar": 20,
    "roughness_mm": 0.05,
    "density_kg_m3": 0.78,
    "viscosity_pa_s": 1.1e-5,
    "compressibility": 0.9,
    "temperature_c": 15,
}
WATER = {
    "kind": "water",
    "supply_bar": 6,
    "min_bar": 2,
    "roughness_mm": 0.1,
    "density_kg_m3": 999,
    "viscosity_pa_s": 1.1e-3,
}
FLUIDS = {"gas": GAS, "water": WATER}
UNITS = {"gas": 6000, "water": 7}  # of the peaks, such that the pressure matters
LEEWAY = 1 + 1e-6


def sized_document(periods, nodes, links, sizes, sizing=(), **rest):
    factors = {"cost_factor": [1] * periods, "spend_factor": [1] * periods}
    table = {"sizes": sizes, "running_factor": [1] * periods} | factors | dict(sizing)
    rules = {"length_limits": [None] * periods, "budgets": [], "quotas": []} | rest
    return document(periods, nodes, links, version=2, sizing=table, **rules)


def random_sized_document(kind, seed):
    """Draw from every feature of the model with sizes, small enough to enumerate."""
    rng = random.Random(f"{kind} {seed}")
    periods, money = rng.choice([1, 2, 2, 3]), rng.choice([1, 1, 0.37, 1e7])
    unit = UNITS.get(kind) or rng.choice([1, 1, 0.01, 3e7])
    sizes = _catalogue(rng, kind, unit)
    nodes, laid = _places(rng, kind, periods, money, unit, sizes)
    links = _routes(rng, kind, periods, money, nodes, len(sizes))

    new = [each["id"] for each in nodes if not each.get("existing")]

    def subset():
        return sorted(rng.sample(range(1, periods + 1), rng.randint(1, periods)))

    def quota():
        towns = {name: rng.randint(1, 3) for name in new if rng.random() < 0.8}
        routes = {each["id"]: each["cost"][0] or 0 for each in links if rng.random() < 0.6}
        cash = {name: max(cost, 0) for name, cost in routes.items()}
        rates = {name: rng.choice([1, 0.5]) for name in routes}
        return {"periods": subset(), "nodes": {}, "links": {}} | rng.choice(
            [
                {"nodes": towns, "min": rng.randint(1, 2)},
                {"nodes": towns, "max": rng.randint(1, 6)},
                {"links": cash, "surcharges": rates, "max": rng.randint(5, 35) * money},
            ]
        )

    sizing = {
        "cost_factor": [rng.choice([1, 0.9**t, 1.2]) for t in range(periods)],
        "spend_factor": [rng.choice([1, 1.1**t]) for t in range(periods)],
        "running_factor": [3.0 - t for t in range(periods)],
        "simultaneity": rng.choice([0.62, 0.62, 0.2]) if kind == "heat" else 1,
        "fluid": FLUIDS.get(kind),
        "laid": laid,
    }
    return sized_document(
        periods,
        nodes,
        links,
        sizes,
        sizing,
        length_limits=[rng.choice([None, None, rng.randint(4, 12)]) for _ in range(periods)],
        budgets=[
            {"periods": subset(), "limit": rng.randint(8, 50) * money}
            for _ in range(rng.randint(0, 2))
        ],
        quotas=[quota() for _ in range(rng.choice([0, 0, 1, 1, 2]))],
    )


def ringed_sized_document(kind, seed):
    """Towns on two rings that share a trunk, with sizes whose price grows slower than they do."""
    rng = random.Random(f"{kind} {seed}")
    unit = UNITS.get(kind, 1)
    sizes = _catalogue(rng, kind, 1.5 * unit)
    nodes = [node("s", 0, existing=True)]
    nodes += [
        node(name, rng.uniform(5, 30), peak=rng.uniform(0.3, 3) * unit, height=rng.uniform(-9, 9))
        for name in "abcdef"
    ]
    links = []
    for ends in ("sa", "sd", "ab", "bc", "ca", "de", "ef", "fd", "cf"):
        km = rng.uniform(2, 4) if "s" in ends else rng.uniform(0.5, 2)
        surcharge = [km * price for price in (0, 3, 4)[: len(sizes)]]
        links.append(link(*ends, 2 * km, length=km, surcharge=surcharge))
    sizing = {"fluid": FLUIDS.get(kind), "simultaneity": 0.62 if kind == "heat" else 1}
    budgets = [{"periods": [1], "limit": rng.randint(25, 60)}]
    return sized_document(1, nodes, links, sizes, sizing, budgets=budgets)


def _catalogue(rng, kind, unit):
    sizes, capacity = [], 0
    for index, bore in enumerate((70, 100, 150)[: rng.choice([2, 3, 3])]):
        capacity += rng.randint(2, 6) * unit
        sizes.append({"name": f"size {index}"})
        if kind in {"gas", "water"}:
            sizes[-1]["inner_mm"] = bore
        if kind in {"capacity", "heat"} or rng.random() < 0.2:
            sizes[-1]["capacity"] = capacity
    return sizes


def _places(rng, kind, periods, money, unit, sizes):
    supplies, fed = rng.choice([1, 1, 2]), rng.choice([0, 0, 0, 1, 2])
    nodes, laid = [], []
    for index in range(supplies + fed + rng.randint(3, 5)):
        peak = rng.choice([0, rng.randint(1, 5), rng.uniform(1, 6), rng.uniform(0.001, 1)])
        revenue = [
            rng.randint(5 if peak else -10, 60 if peak else 10) * money for _ in range(periods)
        ]
        revenue.sort(reverse=rng.random() < 0.8)
        nodes.append(node(f"n{index}", *revenue, peak=peak * unit))
        if kind == "water":
            nodes[-1]["height"] = rng.choice([0, rng.uniform(-25, 30)])
        elif kind == "gas" and periods > 1:  # by chance of its own, to leave the other draws alone
            nodes[-1]["height"] = random.Random(f"{index} {revenue}").uniform(-400, 4000)
        if index < supplies + fed:
            nodes[-1]["existing"] = True
        elif rng.random() < 0.05:
            nodes[-1]["required_by"] = rng.randint(1, periods)
        if supplies <= index < supplies + fed:
            km = rng.choice([0, 1, 2, 3])
            ends = {"from": f"n{rng.randrange(index)}", "to": f"n{index}"}
            laid.append(ends | {"length": km, "size": rng.choice(sizes)["name"] if km else None})
    return nodes, laid


def _routes(rng, kind, periods, money, nodes, sizes):
    new = [index for index, each in enumerate(nodes) if not each.get("existing")]
    pairs = [(rng.randrange(max(index - 2, 0), index), index) for index in new]
    pairs += [(rng.randrange(len(nodes)), rng.choice(new)) for _ in range(rng.randint(1, 3))]
    links = []
    for index, (one, other) in enumerate(pairs):
        km = rng.choice([0, *range(1, 6)])
        cost = [
            None if rng.random() < 0.08 else rng.randint(-1, 12) * money for _ in range(periods)
        ]
        links.append(link(f"n{one}", f"n{other}", *cost, length=km, id=f"l{index}"))
        if rng.random() < 0.3:
            links[-1]["spend"] = [rng.randint(0, 12) * money for _ in range(periods)]
        if rng.random() < 0.03:
            links[-1]["required_by"] = rng.randint(1, periods)
        surcharge = sorted([0, *(rng.randint(0, 14) * money for _ in range(sizes - 1))])
        if rng.random() < 0.15:
            rng.shuffle(surcharge)  # a larger size may be cheaper
        offered = rng.sample(range(sizes), rng.choice([sizes] * 6 + [1, sizes - 1]))
        if km:
            links[-1]["surcharge"] = [
                s if at in offered else None for at, s in enumerate(surcharge)
            ]
        if km and kind == "heat":
            links[-1]["running"] = [rng.uniform(0, 2) * money for _ in range(sizes)]
    return links


def sized_optimum(data):
    """Return the best profit over every plan, or None if there is no plan."""
    return _optimum(json.dumps(data))


@cache  # each engine asks about the same instances
def _optimum(text):
    data, best = json.loads(text), -math.inf
    for flat, nodes, links in sorted(valid_plans(data), key=lambda plan: -plan[0]):
        if flat <= best:
            break  # sizes only add to the cost
        for added, sizes in sizings(data, links):
            if flat - added > best and _keeps_the_money(data, nodes, links, sizes):
                best = flat - added
    return best if best > -math.inf else None


def sizings(data, links):
    """Yield (added cost, size numbers by link) for each sizing of a tree that carries its loads."""
    table, by_id = data["sizing"], {each["id"]: each for each in data["links"]}
    names = [size["name"] for size in table["sizes"]]
    feeds = {
        pipe["to"]: (pipe["from"], pipe["length"], pipe["size"] and names.index(pipe["size"]), None)
        for pipe in table.get("laid", [])
    }
    reached = {each["id"] for each in data["nodes"] if each.get("existing")}
    for name in [*links] * len(links):
        ends = by_id[name]["from"], by_id[name]["to"]
        for near, far in (ends, ends[::-1]):
            if near in reached and far not in reached:
                feeds[far] = near, by_id[name]["length"], None, name
                reached.add(far)
    pipes = [name for name in links if by_id[name]["length"]]
    offers = [
        [at for at, price in enumerate(by_id[name]["surcharge"]) if price is not None]
        for name in pipes
    ]
    carries = _judge(data, feeds)
    for choice in itertools.product(*offers):
        if carries(sizes := dict(zip(pipes, choice, strict=True))):
            added = sum(
                by_id[name]["surcharge"][size] * table["cost_factor"][links[name] - 1]
                + by_id[name].get("running", [0] * len(names))[size]
                * table["running_factor"][links[name] - 1]
                for name, size in sizes.items()
            )
            yield added, sizes


def _judge(data, feeds):
    """Return the test of a sizing, for a tree given as each place's (feed, km, laid size, link)."""
    table, places = data["sizing"], {each["id"]: each for each in data["nodes"]}
    fluid, share = table.get("fluid"), table.get("simultaneity", 1)

    def path(place):
        return [*path(feeds[place][0]), place] if place in feeds else []

    extended = {path(place)[0] for place, feed in feeds.items() if feed[3]}
    paths = {place: path(place) for place in feeds if path(place)[0] in extended}
    loads = {}
    for place in paths:
        peaks = [places[p]["peak"] for p in paths if place in paths[p] and places[p].get("peak")]
        loads[place] = max([sum(peaks) * (share + (1 - share) / max(len(peaks), 1)), *peaks])

    def carries(sizes):
        bar = {}
        for place in sorted(paths, key=lambda place: len(paths[place])):
            feed, km, laid_size, name = feeds[place]
            size = table["sizes"][sizes[name] if name else laid_size] if km else {}
            if loads[place] > size.get("capacity", math.inf) * LEEWAY:
                return False
            if fluid:
                low, high = (places[each].get("height", 0) for each in (feed, place))
                pipe = km, size.get("inner_mm"), loads[place], high - low, low
                bar[place] = outlet_bar(fluid, bar.get(feed, fluid["supply_bar"]), *pipe)
                if bar[place] < fluid["min_bar"]:
                    return False
        return True

    return carries


def outlet_bar(fluid, inlet_bar, km, inner_mm, m3_per_h, rise_m=0, inlet_m=0):
    """Darcy-Weisbach, in SI units."""
    density, drag = fluid["density_kg_m3"], 0
    if km and m3_per_h:
        bore = inner_mm / 1000
        flux = m3_per_h / 3600 * density / (math.pi * bore**2 / 4)
        reynolds = flux * bore / fluid["viscosity_pa_s"]
        factor = colebrook(max(reynolds, 100), fluid["roughness_mm"] / inner_mm)
        drag = factor * max(100 / reynolds, 1) * km * 1000 / bore * flux**2
    if fluid["kind"] == "water":
        return inlet_bar - (drag / (2 * density) + density * 9.81 * rise_m) / 1e5
    state = fluid["compressibility"] * (fluid["temperature_c"] + 273.15) / 273.15
    # The general flow equation on an even slope, between gauges in the standard atmosphere.
    air = [101_325 * (1 - 0.0065 * m / 288.15) ** 5.255 for m in (inlet_m, inlet_m + rise_m)]
    s = 2 * 9.81 * rise_m * density / (state * 101_325)
    drag *= math.expm1(s) / s if s else 1
    squared = ((inlet_bar * 1e5 + air[0]) ** 2 - drag * state * 101_325 / density) / math.exp(s)
    return (math.sqrt(max(squared, 0)) - air[1]) / 1e5


@cache
def colebrook(reynolds, relative_roughness):
    """By bisection on 1 / sqrt(friction)."""
    low, high = 0.1, 100
    for _ in range(60):
        x = (low + high) / 2
        too_high = x + 2 * math.log10(relative_roughness / 3.71 + 2.51 * x / reynolds) > 0
        low, high = (low, x) if too_high else (x, high)
    return 1 / x**2


def _keeps_the_money(data, nodes, links, sizes):
    by_id = {each["id"]: each for each in data["links"]}
    surcharge = {name: by_id[name]["surcharge"][size] for name, size in sizes.items()}
    for budget in data["budgets"]:
        spent = sum(
            by_id[name].get("spend", by_id[name]["cost"])[t - 1]
            + surcharge.get(name, 0) * data["sizing"]["spend_factor"][t - 1]
            for name, t in links.items()
            if t in budget["periods"]
        )
        if spent > budget["limit"] + 1e-6 * max(1, budget["limit"]):
            return False
    for quota in data["quotas"]:
        weights, rates = quota["nodes"] | quota["links"], quota.get("surcharges", {})
        total = sum(
            weights.get(name, 0) + rates.get(name, 0) * surcharge.get(name, 0)
            for name, t in (nodes | links).items()
            if t in quota["periods"]
        )
        if total > quota.get("max", math.inf) * LEEWAY:
            return False
    return True

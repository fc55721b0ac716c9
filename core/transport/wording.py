"""Transport results in a planner's words. They speak of cost, which is minus the profit."""

from collections import defaultdict

from pipeplan.core.base.words import amount, counted, examples, length, money, percent
from pipeplan.core.plan import wording
from pipeplan.core.transport.bottlenecks import bottlenecks
from pipeplan.core.transport.case import FlowCase, Transport, discount
from pipeplan.core.transport.outcome import FlowOutcome
from pipeplan.solver.result import Result, Shortfall
from pipeplan.solver.status import PROOF_TOLERANCE, Progress, Status, StopReason

MOST_SHORTFALLS = 10  # commodities that are named, and full links
_RAN_OUT = {StopReason.TIME_LIMIT, StopReason.WORK_LIMIT}
_CASH = "opening", "carrying"
_ADVICE = {
    StopReason.FINISHED: " This method proves little: the plan may be much nearer than that.",
    StopReason.GAP_REACHED: "",
    StopReason.PRECISION: "",
}


def currency_of(loaded: Transport) -> str:
    """Return a scenario's currency; a benchmark has none."""
    return loaded.scenario.economics.currency if isinstance(loaded, FlowCase) else ""


def summary(case: FlowCase) -> str:
    """Count what the three tables hold."""
    links, totals = case.links, case.demand.sum()
    new, unit = links[~links["existing"]], case.scenario.economics.demand_unit
    ends = dict.fromkeys(f"{amount(totals.iloc[k])} {unit} in {totals.index[k]}" for k in (0, -1))
    return (
        f"{counted(len(case.places), 'place')}, {counted(len(links) - len(new), 'existing link')} "
        f"and {counted(len(new), 'candidate')} of {length(new['km'].sum())} in all. "
        f"Demand between {counted(len(case.demand), 'pair')} of places: {', '.join(ends)}."
    )


def progress(news: Progress, currency: str) -> str:
    """Say where a running solve stands."""
    if news.bound is None:
        return "Not all the demand can be carried: finding out which."
    best = "No plan yet"
    if news.profit is not None:
        best = f"Lowest cost so far: {money(-news.profit, currency)}"
    gap = "" if news.gap is None else f" (a gap of {percent(news.gap)})"
    return f"{best}. No plan can cost less than {money(-news.bound, currency, down=True)}{gap}."


def yearly_progress(news: Progress, currency: str) -> str:
    """Say where the year-by-year plan stands. It seeks no proof, so its gap would only alarm."""
    if news.profit is None:
        return "Making this plan first, to compare with."
    return f"It costs {money(-news.profit, currency)}."


def remedy(result: Result) -> str:
    """Say what could make room for the demand that cannot be carried."""
    said = "Add a candidate link"
    if any(each.has_route for each in result.shortfalls):
        said += ", or raise a capacity"
    if not all(each.has_route for each in result.shortfalls):
        said += ", or check the direction of one-way links"
    if min(each.period for each in result.shortfalls) > 1:
        said += ", or plan fewer years"
    return f"{said}."


def verdict(result: Result, currency: str) -> str:
    """Say how good a plan is proven to be, or why there is none."""
    if result.status is Status.INFEASIBLE:
        return "Not all the demand can be carried, even with every link open."
    if result.profit is None or result.bound is None:
        return wording.verdict(result, currency)
    if result.status is Status.OPTIMAL:
        return "This plan is proven best: on these assumptions, no plan can cost less."
    room = money(result.bound - result.profit, currency, up=True)
    gap = "" if result.gap is None else f" (a gap of {percent(result.gap)})"
    advice = _ADVICE.get(result.stop_reason, " More time may narrow that.")
    return f"On these assumptions, no plan can save more than {room} on this one{gap}.{advice}"


def cost_in_parts(outcome: FlowOutcome) -> str:
    """Say how the total cost comes about, since it may well be less than the investment."""
    costs, currency = outcome.costs, outcome.currency
    worth = discount(outcome.case.scenario.economics, len(outcome.years))
    opening, carrying = (money(costs[key] @ worth[:-1], currency) for key in _CASH)
    said = f"Discounted to {outcome.years[0]}, opening costs {opening} and carrying {carrying}"
    if left := -costs["residual value"].sum() * worth[-1]:
        said += f", less {money(left, currency)} that the new links are still worth at the end"
    return f"{said}."


def against_year_by_year(best: FlowOutcome, yearly: FlowOutcome) -> str:
    """Say what it would cost more to open in each year only what is cheapest for that year."""
    if not yearly.finished:
        return "The year-by-year plan was not finished, so there is nothing to compare with."
    more = yearly.cost - best.cost
    if more <= PROOF_TOLERANCE * best.cost:
        said = "Deciding year by year would cost no more than this plan."
    else:
        share = f" ({100 * more / best.cost:.3g} %)" if best.cost else ""
        said = (
            f"Deciding year by year would cost {money(more, best.currency)} more{share}: "
            f"{money(yearly.cost, best.currency)} in all."
        )
    if yearly.result.stop_reason in _RAN_OUT:
        said += " The search for that plan was cut short, so the difference may be overstated."
    return said


def shortfalls(loaded: Transport, result: Result) -> list[str]:
    """Sum up what cannot be carried, for the commodities that go short first."""
    by_commodity: dict[str, list[Shortfall]] = defaultdict(list)
    for each in sorted(result.shortfalls, key=lambda each: each.period):
        by_commodity[each.commodity].append(each)
    groups = list(by_commodity.values())
    sentences = [_shortfall(loaded, group) for group in groups[:MOST_SHORTFALLS]]
    if len(groups) > MOST_SHORTFALLS:
        sentences.append(f"And {len(groups) - MOST_SHORTFALLS:,} more.")
    if isinstance(loaded, FlowCase) and (full := bottlenecks(loaded, result)):
        names = [f"{loaded.links['name'].iloc[k]} (first in {year})" for k, year in full.items()]
        sentences.append(f"Links that are too small: {examples(names, MOST_SHORTFALLS)}.")
    if any(each.has_route for each in result.shortfalls):
        sentences.append(
            "This is the least that must stay behind. Where demands share a full link, "
            "another could go short instead."
        )
    return sentences


def _shortfall(loaded: Transport, group: list[Shortfall]) -> str:
    first, most = group[0], amount(max(each.amount for each in group))
    who, noun, when = f"Commodity {first.commodity}", "period", f"period {first.period}"
    if isinstance(loaded, FlowCase):
        pair = loaded.demand.index[loaded.instance.commodity_ids.index(first.commodity)]
        who = " to ".join(loaded.places["name"][place] for place in pair)
        noun, when = "year", str(loaded.scenario.horizon.calendar[first.period - 1])
        most = f"{most} {loaded.scenario.economics.demand_unit}"
    size = f"{most} in {when}"
    if len(group) > 1:
        size = f"up to {most} a {noun}, in {counted(len(group), noun)} from {when} on"
    return f"{who}: {size}, for lack of {'capacity' if first.has_route else 'a route'}."

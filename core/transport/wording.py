"""Transport results in a planner's words. They speak of cost, which is minus the profit."""

from collections import defaultdict

from pipeplan.core.base.language import countable, local, marked, tr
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
    StopReason.FINISHED: marked(
        "This method proves little: the plan may be much nearer than that."
    ),
    StopReason.GAP_REACHED: "",
    StopReason.PRECISION: "",
}


def currency_of(loaded: Transport) -> str:
    """Return a scenario's currency; a benchmark has none."""
    return loaded.scenario.economics.currency if isinstance(loaded, FlowCase) else ""


def summary(case: FlowCase) -> str:
    """Count what the three tables hold."""
    links, totals = case.links, case.demand.sum()
    new, unit = links[~links["existing"]], tr(case.scenario.economics.demand_unit)
    ends = dict.fromkeys(
        tr(
            "{amount} {unit} in {year}",
            amount=amount(totals.iloc[k]),
            unit=unit,
            year=totals.index[k],
        )
        for k in (0, -1)
    )
    return tr(
        "{places}, {existing} and {candidates} of {length} in all. Demand between {pairs} of "
        "places: {demand}.",
        places=counted(len(case.places), "place"),
        existing=counted(len(links) - len(new), "existing link"),
        candidates=counted(len(new), "candidate"),
        length=length(new["km"].sum()),
        pairs=counted(len(case.demand), "pair"),
        demand=", ".join(ends),
    )


def progress(news: Progress, currency: str) -> str:
    """Say where a running solve stands."""
    if news.bound is None:
        return tr("Not all the demand can be carried: finding out which.")
    best = tr("No plan yet")
    if news.profit is not None:
        best = tr("Lowest cost so far: {cost}", cost=money(-news.profit, currency))
    least = money(-news.bound, currency, down=True)
    return f"{best}. " + tr(
        "No plan can cost less than {cost}{gap}.", cost=least, gap=_gap(news.gap)
    )


def _gap(gap: float | None) -> str:
    return "" if gap is None else " " + tr("(a gap of {gap})", gap=percent(gap))


def yearly_progress(news: Progress, currency: str) -> str:
    """Say where the year-by-year plan stands. It seeks no proof, so its gap would only alarm."""
    if news.profit is None:
        return tr("Making this plan first, to compare with.")
    return tr("It costs {cost}.", cost=money(-news.profit, currency))


def remedy(result: Result) -> str:
    """Say what could make room for the demand that cannot be carried."""
    cures = [tr("Add a candidate link")]
    if any(each.has_route for each in result.shortfalls):
        cures.append(tr("or raise a capacity"))
    if not all(each.has_route for each in result.shortfalls):
        cures.append(tr("or check the direction of one-way links"))
    if min(each.period for each in result.shortfalls) > 1:
        cures.append(tr("or plan fewer years"))
    return f"{', '.join(cures)}."


def verdict(result: Result, currency: str) -> str:
    """Say how good a plan is proven to be, or why there is none."""
    if result.status is Status.INFEASIBLE:
        return tr("Not all the demand can be carried, even with every link open.")
    if result.profit is None or result.bound is None:
        return wording.verdict(result, currency)
    if result.status is Status.OPTIMAL:
        return tr("This plan is proven best: on these assumptions, no plan can cost less.")
    room = money(result.bound - result.profit, currency, up=True)
    said = tr(
        "On these assumptions, no plan can save more than {room} on this one{gap}.",
        room=room,
        gap=_gap(result.gap),
    )
    advice = _ADVICE.get(result.stop_reason, marked("More time may narrow that."))
    return f"{said} {tr(advice)}".rstrip()


def cost_in_parts(outcome: FlowOutcome) -> str:
    """Say how the total cost comes about, since it may well be less than the investment."""
    costs, currency = outcome.costs, outcome.currency
    worth = discount(outcome.case.scenario.economics, len(outcome.years))
    opening, carrying = (money(costs[key] @ worth[:-1], currency) for key in _CASH)
    parts = {"year": outcome.years[0], "opening": opening, "carrying": carrying}
    if left := -costs["residual value"].sum() * worth[-1]:
        return tr(
            "Discounted to {year}, opening costs {opening} and carrying {carrying}, less {left} "
            "that the new links are still worth at the end.",
            left=money(left, currency),
            **parts,
        )
    return tr("Discounted to {year}, opening costs {opening} and carrying {carrying}.", **parts)


def against_year_by_year(best: FlowOutcome, yearly: FlowOutcome) -> str:
    """Say what it would cost more to open in each year only what is cheapest for that year."""
    if not yearly.finished:
        return tr("The year-by-year plan was not finished, so there is nothing to compare with.")
    more = yearly.cost - best.cost
    if more <= PROOF_TOLERANCE * best.cost:
        said = tr("Deciding year by year would cost no more than this plan.")
    else:
        share = local(f" ({100 * more / best.cost:.3g} %)") if best.cost else ""
        said = tr(
            "Deciding year by year would cost {more} more{share}: {total} in all.",
            more=money(more, best.currency),
            share=share,
            total=money(yearly.cost, best.currency),
        )
    if yearly.result.stop_reason in _RAN_OUT:
        said += " " + tr(
            "The search for that plan was cut short, so the difference may be overstated."
        )
    return said


def shortfalls(loaded: Transport, result: Result) -> list[str]:
    """Sum up what cannot be carried, for the commodities that go short first."""
    by_commodity: dict[str, list[Shortfall]] = defaultdict(list)
    for each in sorted(result.shortfalls, key=lambda each: each.period):
        by_commodity[each.commodity].append(each)
    groups = list(by_commodity.values())
    sentences = [_shortfall(loaded, group) for group in groups[:MOST_SHORTFALLS]]
    if len(groups) > MOST_SHORTFALLS:
        sentences.append(tr("And {count:,} more.", count=len(groups) - MOST_SHORTFALLS))
    if isinstance(loaded, FlowCase) and (full := bottlenecks(loaded, result)):
        names = [
            tr("{link} (first in {year})", link=loaded.links["name"].iloc[k], year=year)
            for k, year in full.items()
        ]
        sentences.append(
            tr("Links that are too small: {links}.", links=examples(names, MOST_SHORTFALLS))
        )
    if any(each.has_route for each in result.shortfalls):
        sentences.append(
            tr(
                "This is the least that must stay behind. Where demands share a full link, "
                "another could go short instead."
            )
        )
    return sentences


def _shortfall(loaded: Transport, group: list[Shortfall]) -> str:
    first, most = group[0], amount(max(each.amount for each in group))
    who, step = tr("Commodity {name}", name=first.commodity), countable("period")
    when = tr("period {number}", number=first.period)
    if isinstance(loaded, FlowCase):
        pair = loaded.demand.index[loaded.instance.commodity_ids.index(first.commodity)]
        origin, destination = (loaded.places["name"][place] for place in pair)
        who = tr("{origin} to {destination}", origin=origin, destination=destination)
        step, when = countable("year"), str(loaded.scenario.horizon.calendar[first.period - 1])
        most = f"{most} {tr(loaded.scenario.economics.demand_unit)}"
    size = tr("{amount} in {when}", amount=most, when=when)
    if len(group) > 1:
        size = tr(
            "up to {amount} a {step}, in {count:,} {step}s from {when} on",
            amount=most,
            step=step,
            count=len(group),
            when=when,
        )
    if first.has_route:
        return tr("{who}: {size}, for lack of capacity.", who=who, size=size)
    return tr("{who}: {size}, for lack of a route.", who=who, size=size)

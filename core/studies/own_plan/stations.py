"""A planner's own plan with trucks: the pipes are read as ever, and the stations are added."""

from dataclasses import replace

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.case.case import Case
from pipeplan.core.case.layout import CONNECTION
from pipeplan.core.case.truck_plans import with_stations_of
from pipeplan.core.case.trucks import HANDOVER, HANDOVER_ID, STATION, STATION_ID
from pipeplan.core.studies.own_plan.plan_table import Listing
from pipeplan.solver.result import Plan


def without_trucks(case: Case) -> Case:
    """Return the case as its pipes see it. It is only for finding and completing links."""
    if not case.scenario.trucks:
        return case
    nodes, links = case.layout.nodes, case.layout.links
    of_trucks = links["kind"].isin([STATION, HANDOVER])
    unused = {*links["start"][links["kind"] == STATION], *links["end"][links["kind"] == HANDOVER]}
    layout = replace(case.layout, nodes=nodes.drop(list(unused)), links=links[~of_trucks])
    ignored = set(links.index[of_trucks | (links["kind"] == CONNECTION)])
    one_way = tuple(link for link in case.instance.one_way if link not in ignored)
    return replace(case, layout=layout, instance=replace(case.instance, one_way=one_way))


def decline_pipe(case: Case, listing: Listing) -> None:
    """Let a pipe pass a town that is listed with a station, if it cannot have both."""
    links, known = case.layout.links, case.instance.link_index
    towns = [link.removeprefix(STATION_ID) for link in listing.stations if link in known]
    for_good = [town for town in towns if HANDOVER_ID + town not in known]
    listing.declined.update(
        links.index[(links["kind"] == CONNECTION) & links["end"].isin(for_good)]
    )


def with_listed_stations(case: Case, listing: Listing, pipes: Plan) -> tuple[Plan, list[str]]:
    """Return the whole plan, and a sentence on any station that is not in it."""
    plan = with_stations_of(listing.stations, case.instance, pipes)
    locked = case.scenario.built.stations if case.scenario.built else {}
    towns = [link.removeprefix(STATION_ID) for link in listing.stations if link not in plan.links]
    names = [case.network.titles.get(town, town) for town in towns if town not in locked]
    text = tr(
        "Stations passed over, as this scenario offers none there, or the pipe comes no later: {}."
    )
    return plan, [text.format(examples(names))] if names else []

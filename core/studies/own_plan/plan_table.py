"""Read a table of links and years, as a person types it or as an export has it."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import pandas as pd

from pipeplan.core.base.errors import Faults, InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.validation import first_faults
from pipeplan.core.base.words import counted, examples
from pipeplan.core.case.case import Case
from pipeplan.core.case.layout import CONNECTION, GATE
from pipeplan.core.case.shortfalls import widths
from pipeplan.core.case.trucks import STATION_ID
from pipeplan.core.readers.table import Table
from pipeplan.core.studies.own_plan.link_finder import (
    LinkFinder,
    NotFoundError,
    stage_of,
)
from pipeplan.core.studies.own_plan.plan_columns import (
    PLAN_HEADERS,
    columns_of,
    open_plan,
    periods_of,
    sizes_of,
)
from pipeplan.core.studies.own_plan.zones import without_zone

_REMARKS = {
    "blank": marked("With no year, so not built: {}."),
    "period": marked("The year and the period differ, and the year was used: {}."),
    "stale": marked(
        "The id is not that of the link between these places here, so the places were used. Ids "
        "change with the layers and the network's settings: {}."
    ),
    "whole": marked(
        "Cut into stages here, to fit a period's limit. All were put in the one year: {}."
    ),
    "part": marked(
        "Only part of the route is listed, so stages not wholly covered are not built: {}."
    ),
    "locked": marked("Passed over, as built in the locked years: {}."),
    "restaged": marked(
        "Cut into other stages here. Each has the last year of those that it overlaps: {}."
    ),
    "free": marked("Passed over, as this scenario has no such connection or tap to build: {}."),
}
_OTHER_NETWORK = marked(
    'The ids may come from other layers or settings. Give the towns at each end in columns "from" '
    'and "to", or start from the template.'
)


@dataclass
class Listing:
    """What a table asks for, in the ids of one case."""

    links: dict[str, int] = field(default_factory=dict)  # the period of each
    sizes: dict[str, str] = field(default_factory=dict)  # of those that have one
    declined: set[str] = field(default_factory=set)  # links that it lists with no year
    named: list[str] = field(default_factory=list)  # the sites of rows that go by places
    origins: list[str] = field(default_factory=list)  # the sites that rows lead from
    stations: dict[str, int] = field(default_factory=dict)  # the period of each
    lists_connections: bool = False
    ids_unchecked: bool = False  # nothing in it shows that its ids are this network's
    notes: list[str] = field(default_factory=list)


def read_listing(case: Case, finder: LinkFinder, name: str, content: bytes) -> Listing:
    """Return the links that a file lists, or raise every fault in it."""
    table = open_plan(name, content)
    columns = columns_of(table, with_sizes=bool(case.instance.sizing))
    reader = _Reader(case, finder, table)
    faults, periods = Faults(), periods_of(case, table, columns, reader.remarks)
    cells = pd.DataFrame({key: table.cells[column] for key, column in columns.items()})
    # An export puts an apostrophe before text that a spreadsheet would run.
    cells = cells.reindex(columns=list(PLAN_HEADERS), fill_value="")
    cells = cells.replace(r"^'(?=[-=+@])", "", regex=True)
    rows = cells[["id", "from", "to", "name"]].itertuples()
    sizes = [""] * len(periods)
    if "size" in columns:
        sizes = sizes_of(case, table, cells["size"].rename(columns["size"]), periods)
    for (row, link, start, end, title), period, size in zip(rows, periods, sizes, strict=True):
        place = table.row_name(row)
        try:
            reader.size_in[place] = size
            reader.take(place, link, (start, end), title, period)
        except NotFoundError as error:
            faults.add(name, place, *error.args)
    if faults.found:
        raise InputError(*first_faults(faults.found))
    listing = reader.finished()
    listing.lists_connections |= "kind" in columns
    listing.ids_unchecked = not columns.keys() & {"from", "to", "name"}
    return listing


class _Reader:
    def __init__(self, case: Case, finder: LinkFinder, table: Table) -> None:
        self.finder, self.table = finder, table
        self.locked, self.links = case.scenario.locked_periods, case.layout.links.index
        self.connections = {f"connect:{town}" for town in case.network.towns.index}
        self.connections.update(self.links[case.layout.links["kind"] == CONNECTION])
        self.listing = Listing()
        self.remarks: dict[str, list[str]] = defaultdict(list)
        self.ids = {str(route).casefold(): str(route) for route in finder.routes.index}
        self.ids |= {route: route for route in self.ids.values()}
        self.stages: dict[str, dict[tuple[int, int], tuple[int, str]]] = defaultdict(dict)
        self.passed: dict[str, int] = {}  # routes on the way between two places
        self.size_in: dict[str, str] = {}  # by row
        self.passed_sizes: dict[str, list[str]] = defaultdict(list)
        sizing = case.instance.sizing
        by_width = sorted(zip(widths(sizing), sizing.size_index, strict=True)) if sizing else []
        self.ranked = ["", *(name for _, name in by_width)]

    def take(self, row: str, link: str, ends: tuple[str, str], title: str, period: int) -> None:
        """Note what one row asks for."""
        link = link if link in self.links else without_zone(link)  # an export may have zones
        key, stage, count = stage_of(link)
        route = self.ids.get(key) or self.ids.get(key.casefold())
        if period and ends[0] and len(origins := self.finder.sites(ends[0])) == 1:
            self.listing.origins += origins
        if not period:
            self.listing.declined.add(route or "")
            self.remarks["blank"].append(row)
        elif link.startswith(STATION_ID):
            self.listing.stations[link] = period
        elif period <= self.locked and self._is_done(link, ends):
            self.remarks["locked"].append(row)
        elif route and self._fits(route, ends, title):
            self._put(route, (stage, count), period, row)
            self.listing.lists_connections |= link in self.connections
        elif link.startswith(("tap:", "source:")) or link in self.connections:
            self.remarks["free"].append(row)
        elif all(ends):
            self._take_way(row, ends, period)
            self.remarks["stale"] += [row] if link else []
        elif route:
            cause = tr(
                'Here, "{link}" is another link: {name}.',
                link=link,
                name=self.finder.routes["name"][route],
            )
            raise NotFoundError(cause, tr(_OTHER_NETWORK))
        elif link:
            raise NotFoundError(
                tr('This scenario has no link "{link}".', link=link), tr(_OTHER_NETWORK)
            )
        else:
            raise NotFoundError(
                tr("The row names no link."), tr("Give an id, or both of its ends.")
            )

    def finished(self) -> Listing:
        """Turn routes and the file's stages into this case's links."""
        listing, routes = self.listing, self.finder.routes
        for route, stages in self.stages.items():
            links, name = routes["links"][route], routes["name"][route]
            count = stage_of(links[0])[2]  # some may be built already
            each = _restaged({key: period for key, (period, _) in stages.items()}, count)
            periods = [each[stage_of(link)[1] - 1] for link in links]
            listing.links |= {link: t for link, t in zip(links, periods, strict=True) if t}
            self._size_stages(links, stages)
            if {total for _, total in stages} != {count}:
                self.remarks["restaged"] += [name] if len(set(stages.values())) > 1 else []
                self.remarks["part"] += [name] if not all(periods) else []
                self.remarks["whole"] += [name] if (1, 1) in stages else []
        for route, period in self.passed.items():
            for link in self.finder.links_of(route):
                listing.links.setdefault(link, period)
                if size := max(self.passed_sizes[route], key=self.ranked.index):
                    listing.sizes.setdefault(link, size)
        listing.notes = [note.text for note in self.table.notes] + [
            tr(text).format(examples(found) if kind != "blank" else _some(found))
            for kind, text in _REMARKS.items()
            if (found := self.remarks[kind])
        ]
        listing.notes += self.remarks["chosen"]
        return listing

    def _size_stages(
        self, links: list[str], stages: dict[tuple[int, int], tuple[int, str]]
    ) -> None:
        """Give each link the largest size of the listed stages that it overlaps."""
        ranks = {key: self.ranked.index(self.size_in[row]) for key, (_, row) in stages.items()}
        each = _restaged(ranks, stage_of(links[0])[2])
        sizes = {link: self.ranked[each[stage_of(link)[1] - 1]] for link in links}
        self.listing.sizes |= {link: size for link, size in sizes.items() if size}

    def _is_done(self, link: str, ends: tuple[str, str]) -> bool:
        if link:
            return link not in self.links and link.casefold() not in self.ids
        return all(map(self.finder.is_supplied, ends))

    def _fits(self, route: str, ends: tuple[str, str], title: str) -> bool:
        if self.finder.routes["kind"][route] in {CONNECTION, GATE}:  # its id holds all that it is
            return True
        if labels := [label for label in ends if label]:
            return self.finder.joins(route, labels)
        return not title or self.finder.is_called(route, title)

    def _take_way(self, row: str, ends: tuple[str, str], period: int) -> None:
        way = self.finder.between(*ends)
        self.listing.named += way.ends
        if not way.remark:
            route, stage, count = stage_of(way.routes[0])
            self._put(route, (stage, count), period, row)
            return
        self.remarks["chosen"].append(
            tr(
                "{row}, {start} to {end}: {remark}.",
                row=row.capitalize(),
                start=ends[0],
                end=ends[1],
                remark=way.remark,
            )
        )
        for route in way.routes:
            self.passed[route] = min(period, self.passed.get(route, period))
            self.passed_sizes[route].append(self.size_in[row])

    def _put(self, route: str, stage: tuple[int, int], period: int, row: str) -> None:
        if not 1 <= stage[0] <= stage[1]:
            raise NotFoundError(
                tr("There is no stage {stage} of {count}.", stage=stage[0], count=stage[1]),
                tr("Correct the id."),
            )
        earlier, other = self.stages[route].setdefault(stage, (period, row))
        if earlier != period or self.size_in[other] != self.size_in[row]:
            cause = tr(
                "{name} has another year in {row}."
                if earlier != period
                else "{name} has another size in {row}.",
                name=self.finder.routes["name"][route],
                row=other,
            )
            raise NotFoundError(cause, tr("Keep one of the two."))


def _some(rows: list[str]) -> str:
    return examples(rows) if len(rows) <= 5 else counted(len(rows), "row")


def _restaged(listed: dict[tuple[int, int], int], count: int) -> list[int]:
    """Return the period by which each of `count` stages is wholly listed; 0 if it never is."""
    steps = math.lcm(count, *{total for _, total in listed})
    periods = []
    for stage in range(count):
        reached, end, latest = stage * steps // count, (stage + 1) * steps // count, 0
        for (number, total), period in sorted(
            listed.items(), key=lambda s: (s[0][0] - 1) / s[0][1]
        ):
            begins, ends = (number - 1) * steps // total, number * steps // total
            if begins <= reached < min(ends, end):
                reached, latest = ends, max(latest, period)
        periods.append(latest if reached >= end else 0)
    return periods

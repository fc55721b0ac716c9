"""The links of a transport scenario, each with its direction, capacity and two costs."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.findings import Item, listed
from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.layers.columns import column_for
from pipeplan.core.layers.lengths import lengths_km, note_impossible_lengths, per_km, unit_in
from pipeplan.core.layers.lines import chosen_lines, status_column
from pipeplan.core.layers.points import unique_ids
from pipeplan.core.layers.statuses import statuses
from pipeplan.core.layers.vertices import list_columns
from pipeplan.core.layers.zeros import note_zeros
from pipeplan.core.readers.table import LARGEST, Table
from pipeplan.core.scenario import transport_headers
from pipeplan.core.scenario.headers import plain
from pipeplan.core.scenario.presets import blank_transport
from pipeplan.core.scenario.transport import Costs, LinkRules, Links
from pipeplan.core.transport.columns import columns_of, report
from pipeplan.core.transport.link_paths import drawn_lines, link_paths

_ENDS = "from_id", "to_id"
_PRICES = "opening_cost", "unit_cost"
_FIGURES = "capacity", *_PRICES, *(f"{key}_per_km" for key in _PRICES)
_ONE_WAY = f"{transport_headers.ONE_WAY}|1|one|forward|single|unico|ida"
_TWO_WAY = f"{transport_headers.TWO_WAY}|2|two|both|ambos|duplo|doble|double|beide"


class _PriceWords(NamedTuple):
    usual: str
    lacking: str
    cure: str
    too_large: str


_PRICE_WORDS = {
    "opening_cost": _PriceWords(
        marked("Given the usual opening cost of {price:,.12g} per km: {{}}."),
        marked("There is no opening cost for {links}."),
        marked(
            'Give it in a column, or set the usual opening cost per km ("opening_cost_per_km").'
        ),
        marked("Its opening cost is too large."),
    ),
    "unit_cost": _PriceWords(
        marked("Given the usual unit cost of {price:,.12g} per km: {{}}."),
        marked("There is no unit cost for {links}."),
        marked('Give it in a column, or set the usual unit cost per km ("unit_cost_per_km").'),
        marked("Its unit cost is too large."),
    ),
}


def read_links(
    table: Table, spec: Links, places: pd.DataFrame, rules: LinkRules, costs: Costs
) -> pd.DataFrame:
    """Return the links by id.

    They have `name`, `start`, `end`, `path`, `km`, `existing`, `two_way`, `capacity`, which is
    infinite where there is no limit, `opening_cost` and `unit_cost`.
    """
    table = chosen_lines(table, spec)
    wkt = "" if table.shapes is not None else column_for(table, spec, "wkt")
    shapes = [] if table.shapes is not None else [wkt] if wkt else list_columns(table)
    drawn = table.shapes is not None or bool(shapes)
    columns = _columns(table, spec, drawn=drawn)
    report(table, spec, columns, [*shapes, *spec.where, *spec.contains])
    status = statuses(table, columns["status"], spec)
    _note(table, status == "ignored", tr("Left out by their status: {}."))
    table = table.keeping(status != "ignored")
    if table.cells.index.empty:
        cause, cure = tr("Every link is left out by its status."), tr("Say which statuses count.")
        raise InputError(Fault(table.file, "", cause, cure))
    lines = drawn_lines(table, spec) if drawn else None
    table = table if lines is None else table.keeping(table.cells.index.isin(lines.index))

    faults, rows = Faults(), table.cells.index
    own = pd.DataFrame({"existing": status[rows] == "existing", "id": rows.astype(str)})
    with faults.gathering():
        links = link_paths(table, (columns["from_id"], columns["to_id"]), lines, places, rules)
    with faults.gathering():
        own["two_way"] = _two_way(table, columns["direction"], usual=rules.two_way)
    if columns["id"]:
        with faults.gathering():
            own["id"] = unique_ids(table, columns["id"], "link")
    for key in _FIGURES:
        with faults.gathering():
            own[key] = table.numbers(columns[key], 0) if columns[key] else np.nan
    faults.raise_any()
    ends = np.array([path[[0, -1]] for path in links["path"]])
    own["length_km"] = lengths_km(table, spec, columns["length_km"], ends)
    for key in _PRICES:
        own[f"{key}_per_km"] = per_km(table, columns[f"{key}_per_km"], own[f"{key}_per_km"])

    for key in ("length_km", "opening_cost", "opening_cost_per_km"):
        note_zeros(table, key, columns[key], own[key], ~own["existing"])
    between = (
        links["start"].map(places["name"]) + " \N{EN DASH} " + links["end"].map(places["name"])
    )
    names = table.cells[columns["name"]] if columns["name"] else between
    links = links.assign(
        name=names.mask(names == "", between),
        km=own["length_km"].fillna(links["km"]),
        existing=own["existing"],
        two_way=own["two_way"],
        capacity=_capacities(table, own["capacity"], rules, costs),
    )
    note_impossible_lengths(table, links["name"], own["length_km"], ends)
    if not drawn:
        text = tr(
            "Taken as {detour:g} times as long as the straight line: {{}}.", detour=rules.detour
        )
        _note(table, own["length_km"].isna(), text)
    links = _priced(table, links, own, costs)
    _note_repeats(table, links)
    return links.set_axis(own["id"].tolist())


def _columns(table: Table, spec: Links, *, drawn: bool) -> dict[str, str]:
    keys = "id", "name", *_ENDS, "direction", "length_km", *_FIGURES
    needed = _ENDS if spec.from_id or spec.to_id or not drawn else ()
    columns = columns_of(table, spec, keys, needed) | {"status": status_column(table, spec)}
    if not all(columns[key] for key in _ENDS):
        columns |= dict.fromkeys(_ENDS, "")
    for key in _PRICES:  # "cost (per km)" passes for both
        if columns[key] == columns[f"{key}_per_km"] and not getattr(spec, key):
            columns[key] = ""
    if drawn and not (spec.length_km or spec.length_unit or unit_in(columns["length_km"])):
        columns["length_km"] = ""  # a GIS adds one in the unit of its CRS, even in degrees
    return columns


def _two_way(table: Table, column: str, *, usual: bool) -> pd.Series:
    """Read words such as "one-way", or yes and no under a header such as "one way"."""
    assumed = tr(
        "Taken as two-way, as no direction is given: {}."
        if usual
        else "Taken as one-way, as no direction is given: {}."
    )
    cells = table.cells[column] if column else pd.Series("", table.cells.index)
    for pattern, meaning in ((transport_headers.ONE_WAY, False), (transport_headers.TWO_WAY, True)):
        if re.fullmatch(pattern, plain(column)):
            return table.flags(column) == meaning
    # A minus sign stands for "against the line" in some programs, and is not guessed at.
    words = cells.map(plain).mask(cells.str.startswith("-"), "?")
    one, two = (words.str.fullmatch(pattern) for pattern in (_ONE_WAY, _TWO_WAY))
    unclear = ~one & ~two & (cells != "")
    table.refuse(column, (unclear, tr("{} is no direction."), tr("Write one-way or two-way.")))
    _note(table, cells == "", assumed)
    return two | ((cells == "") & usual)


def _capacities(table: Table, own: pd.Series, rules: LinkRules, costs: Costs) -> pd.Series:
    _note(table, own == 0, tr("With a capacity of 0, and so carrying nothing: {}."), warning=True)
    if rules.capacity is None:
        # Where other links have a figure, a blank may be an oversight.
        text = tr("With no capacity given, and so with no limit: {}.")
        _note(table, own.isna(), text, warning=bool(own.notna().any()))
        return own.fillna(np.inf)
    usual = f"{local(f'{rules.capacity:,.12g}')} {tr(costs.demand_unit)}"
    _note(
        table,
        own.isna(),
        tr("Given the usual capacity of {capacity} a year: {{}}.", capacity=usual),
    )
    return own.fillna(rules.capacity)


def _priced(table: Table, links: pd.DataFrame, own: pd.DataFrame, costs: Costs) -> pd.DataFrame:
    """Give each link its own costs, or else those of its own or the usual price per km."""
    faults, links = Faults(), links.copy()
    examples = blank_transport()["economics"]
    for key in _PRICES:
        words, usual = _PRICE_WORDS[key], getattr(costs, f"{key}_per_km")
        links[key] = own[key].fillna(own[f"{key}_per_km"] * links["km"])
        if key == "opening_cost":
            paid = links["existing"] & (links[key] > 0)
            _note(table, paid, tr("Existing already, so their opening cost is not counted: {}."))
            links[key] = links[key].mask(links["existing"], 0.0)
        lacking = links[key].isna()
        if usual is not None:
            text = tr(words.usual, price=usual)
            if is_example := usual == examples[f"{key}_per_km"]:
                text += " " + tr(
                    "A new project starts with that price, as an example: check that it fits."
                )
            _note(table, lacking, text, warning=is_example)
            links[key] = links[key].fillna(usual * links["km"])
        elif lacking.any():
            cause = tr(words.lacking, links=listed(_items(table, lacking), "link"))
            faults.add(table.file, "", cause, tr(words.cure))
        with faults.gathering():
            table.refuse(None, (links[key] > LARGEST, tr(words.too_large), tr("Correct it.")))
    faults.raise_any()
    return links


def _note_repeats(table: Table, links: pd.DataFrame) -> None:
    """Point out a two-way link that is listed once for each direction, or any that is repeated."""
    turned = links["two_way"] & (links["start"] > links["end"])
    ends = {"start": links["start"].mask(turned, links["end"])}
    ends["end"] = links["end"].mask(turned, links["start"])
    same = links.assign(**ends).drop(columns=["name", "path"]).round(6).duplicated()
    text = tr("The same as an earlier link, and counted as a second one beside it: {}.")
    _note(table, same, text, warning=True)


def _items(table: Table, which: pd.Series) -> list[Item]:
    return [Item(table.row_name(row)) for row in which.index[which]]


def _note(table: Table, which: pd.Series, text: str, *, warning: bool = False) -> None:
    if items := _items(table, which):
        some = tr("every link") if which.all() else listed(items, "link")
        table.note(some.join(text.rsplit("{}", 1)), items, warning=warning)

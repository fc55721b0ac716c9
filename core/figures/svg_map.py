"""The maps of the printed report: the plan by year, and by pressure."""

import numpy as np
import pandas as pd
from markupsafe import Markup
from plotly.colors import sample_colorscale

from pipeplan.core.base.language import tr
from pipeplan.core.case.staging import stages
from pipeplan.core.figures import truck_rings
from pipeplan.core.figures.base_map import DARK, GREEN, GREY, UNUSED
from pipeplan.core.figures.pipe_widths import widths_of
from pipeplan.core.figures.pressure_bands import COLOURS, bands_of
from pipeplan.core.figures.svg_sheet import Sheet, lonlat
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_paths import locked_pipes
from pipeplan.core.plan.pipe_tables import weakest_town
from pipeplan.core.plan.supplies import unused_sources

MOST_NAMED = 60
_LOWER_HEIGHT = 440  # of a map that shares its page with a chart
_OLD = "#7A7A7A"
_YEARS = ["#0B2A6B", "#0072B2", "#009E73", "#E69F00", "#C8321E"]


def plan_svg(appraisal: Appraisal) -> Markup:
    """Draw the plan, framed on what it builds."""
    outcome = appraisal.outcome
    links, towns, network = outcome.links, outcome.towns, outcome.case.network
    new = towns[towns["period"] > 0].sort_values("demand", ascending=False)
    periods = sorted({*links["period"], *new["period"]})
    shades = sample_colorscale(_YEARS, np.linspace(0, 1, max(len(periods), 2)).tolist())
    colours = dict(zip(periods, shades, strict=False))
    legend = {outcome.case.scenario.horizon.label(t): colour for t, colour in colours.items()}
    legend |= {tr("Existing"): _OLD} if network.existing_lines or towns["served"].any() else {}
    legend |= {tr("Left out"): "#CFCFCF"} | _source_legend(outcome)
    legend |= truck_rings.ring_legend(towns)
    points, widths = (
        np.vstack([lonlat(new if len(new) else towns), *links["path"]]),
        widths_of(outcome),
    )
    sheet = Sheet(points, tr("Map of the plan by year"), legend, widths)
    sheet.background(network)
    sheet.lines(network.dry_lines, GREY, 1.2)
    crowded = len(new) > 120
    dot = 2 if len(towns) > 1500 else 4
    for status, colour in truck_rings.COLOURS.items():
        if len(trucked := towns[towns["status"] == status]):
            sheet.dots(trucked, colour, 8 if crowded else 12)
    sheet.dots(towns[(towns["period"] == 0) & ~towns["served"]], "#CFCFCF", dot)
    sheet.dots(towns[towns["served"]], _OLD, dot)
    sheet.lines(network.existing_lines, _OLD, 1.2)
    sheet.pipes_by_size(locked_pipes(outcome), _OLD, 1.2)
    pipes = links[links["route"] >= 0]
    service = pipes["kind"].isin(network.scale.service_kinds)
    for period, colour in colours.items():
        now = pipes["period"] == period
        sheet.pipes_by_size(pipes[now & service], colour, 1)
        sheet.pipes_by_size(pipes[now & ~service], colour, 2.2 if crowded else 3)
    for period, colour in colours.items():
        sheet.dots(new[new["period"] == period], colour, 4 if crowded else 7)
    _draw_sources(sheet, outcome)
    sheet.scale_bar()
    sheet.keep_clear([*links["path"], *network.existing_lines], new[:0] if crowded else new)
    _name(sheet, appraisal, new)
    return sheet.finished()


def pressure_svg(outcome: Outcome) -> Markup:
    """Draw the pipes of a plan with sizes by pressure, or else by the share of capacity used."""
    network, bands = outcome.case.network, bands_of(outcome)
    pipes, towns = bands.pipes, bands.towns.sort_values("demand", ascending=False)
    legend = dict(zip(bands.names, COLOURS, strict=True))
    legend |= {tr("Existing"): _OLD} if network.existing_lines else {}
    legend |= _source_legend(outcome)
    legend |= {tr("Supply"): GREEN} if len(bands.feeds) else {}
    points = np.vstack([lonlat(towns), *pipes["path"]])
    sheet = Sheet(
        points, tr("Map: {title}", title=bands.title), legend, widths_of(outcome), _LOWER_HEIGHT
    )
    sheet.background(network)
    sheet.lines(network.existing_lines, _OLD, 1.2)
    crowded = len(towns) > 120
    for band, colour in enumerate(COLOURS):
        sheet.pipes_by_size(pipes[pipes["band"] == band], colour, 3)
    for band, colour in enumerate(COLOURS):
        sheet.dots(towns[towns["band"] == band], colour, 3 if crowded else 7)
    sheet.dots(bands.feeds, GREEN, 5)
    _draw_sources(sheet, outcome)
    sheet.scale_bar()
    sheet.keep_clear(pipes["path"], towns[:0] if crowded else towns)
    weakest = towns.index == weakest_town(outcome)
    sheet.labels(towns[weakest].assign(name=towns.index[weakest].map(network.titles)), bold=True)
    named = towns[(towns["name"] != towns.index) & ~weakest].head(network.scale.names_in_a_row)
    sheet.labels(pd.concat([network.sources.head(10), named]), bold=False)
    return sheet.finished()


def _source_legend(outcome: Outcome) -> dict[str, str]:
    unused = unused_sources(outcome)
    kinds = (tr("Source"), DARK, ~unused), (tr("Site not used"), UNUSED, unused)
    return {name: colour for name, colour, which in kinds if which.any()}


def _draw_sources(sheet: Sheet, outcome: Outcome) -> None:
    sources = outcome.case.network.sources
    size = 11 if len(sources) < 100 else 4
    sheet.dots(sources, DARK, size)
    if len(unused := sources[unused_sources(outcome)]):
        sheet.dots(unused, UNUSED, 0.8 * size)


def _name(sheet: Sheet, appraisal: Appraisal, new: pd.DataFrame) -> None:
    """Name the largest projects and towns first, and others while there is room."""
    network = appraisal.outcome.case.network
    spots = branch_spots(appraisal).head(MOST_NAMED)
    named = new[new["name"] != new.index].head(network.scale.names_in_print)
    places = pd.concat([network.sources.head(10), named])
    for few in (slice(0, 8), slice(8, None)):
        sheet.labels(spots[few], bold=True)
        sheet.labels(places[few], bold=False)


def branch_spots(appraisal: Appraisal) -> pd.DataFrame:
    """Return a point half way along each branch, with its id as `name`; the costliest first."""
    links, spots = appraisal.links, {}
    for branch in (each for each in appraisal.branches if each.main):
        along = links["km"][branch.main].cumsum()
        middle = (along >= along.iloc[-1] / 2).idxmax()
        spots[branch.id] = [branch.id, *stages(links["path"][middle], 2)[1][0]]
    for branch in (each for each in appraisal.branches if each.towns and each.id not in spots):
        first = appraisal.outcome.towns.loc[list(branch.towns)].iloc[0]  # stations have no pipe
        spots[branch.id] = [branch.id, first["lon"], first["lat"]]
    order = appraisal.figures["investment"].sort_values(ascending=False).index
    return pd.DataFrame([spots[k] for k in order if k in spots], columns=["name", "lon", "lat"])

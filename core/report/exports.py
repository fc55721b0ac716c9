"""The files of a result."""

import io
import zipfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from html import escape
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from pipeplan.core.base.collector import uncollected
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import base_name, read_file
from pipeplan.core.base.language import language, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.case.case import Case
from pipeplan.core.figures.base_map import MAP_CONFIG
from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.figures.pressure_map import pressure_map
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.formats.result_file import write_result
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.core.formats.tree_input import TreeInput, instance_of
from pipeplan.core.plan import branch_tables, wording
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.assumptions import assumptions_table
from pipeplan.core.plan.findings_table import findings_table
from pipeplan.core.plan.ground_tables import GROUND_TABLES, has_ground
from pipeplan.core.plan.needed_sizes import at_needed_sizes
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_tables import PIPE_TABLES, pipes_in_words
from pipeplan.core.plan.segment_tables import SEGMENT_TABLES, has_segments
from pipeplan.core.plan.summary import summary_table
from pipeplan.core.plan.supplies import supply_table
from pipeplan.core.plan.tables import TABLES, rules_table, sources_table
from pipeplan.core.plan.tariff_tables import TARIFF_TABLES
from pipeplan.core.plan.truck_tables import TRUCK_TABLES
from pipeplan.core.plan.trucking import completed_result
from pipeplan.core.report import gis_files
from pipeplan.core.report.board_report import report_html
from pipeplan.core.report.epanet_file import epanet_inp
from pipeplan.core.report.handover import ORIGIN_FILE, PLAIN, Handover, Origin
from pipeplan.core.report.pandapipes_file import pandapipes_json
from pipeplan.core.report.workbook import workbook
from pipeplan.core.scenario.slots import SPECS, layer_slots
from pipeplan.solver.result import Result

FINDINGS_FILE, SUPPLY_FILE = "findings.csv", "supply.csv"
_EMBEDDED = {"full_html": False, "include_plotlyjs": False, "config": MAP_CONFIG}
# Other programs look for these by name. Any other file steps aside for a layer of its name.
_FIXED_NAMES = {
    FINDINGS_FILE,
    "map.html",
    *(f"{name}.csv" for name in ("towns", "links", "periods", "budgets", "cash_flow")),
}
_REPORT_TABLES: dict[str, Callable[[Appraisal], pd.DataFrame]] = {
    "report_summary": summary_table,
    "report_assumptions": lambda a: assumptions_table(a.assumptions),
    "report_projects": branch_tables.branches_table,
    "report_investment": branch_tables.investment_table,
    "report_demand_carried": branch_tables.carried_table,
    "report_rules": lambda a: rules_table(a.outcome),
    "report_sources": lambda a: sources_table(a.outcome),
}
DOCUMENTS: dict[str, Callable[[Appraisal, Handover], bytes]] = {
    "report.html": report_html,
    "report.xlsx": workbook,
    "report.gpkg": gis_files.geopackage,
    "report_links.geojson": gis_files.links_geojson,
    "report_towns.geojson": gis_files.towns_geojson,
}
PLAN_FILES = (*(f"{name}.csv" for name in (*TABLES, *_REPORT_TABLES)), "map.html", *DOCUMENTS)
PANDAPIPES_FILE, EPANET_FILE = "network_pandapipes.json", "network_epanet.inp"
# Only some plans have these. In a folder, those of an earlier plan go all the same.
SIZED_FILES = (*(f"report_{name}.csv" for name in PIPE_TABLES), PANDAPIPES_FILE, EPANET_FILE)
GROUND_FILES = tuple(f"report_{name}.csv" for name in GROUND_TABLES)
_OTHER_FILES = tuple(
    f"report_{name}.csv" for name in (*TRUCK_TABLES, *SEGMENT_TABLES, *TARIFF_TABLES)
)
# How each of the tables with a fixed name begins.
_OWN_HEADINGS = tuple(
    start.encode("utf-8-sig")
    for start in (
        "id,name,status,year,period,",
        "id,name,kind,from,to,year,",
        "period,year,last year,",
        "years,budget",
        "year,margin",
        "level,topic,count,",
    )
)


def table_files(appraisal: Appraisal, handover: Handover = PLAIN) -> dict[str, bytes]:
    """Return every table as CSV, by file name, and what they were made from."""
    files = made(_table_writers(appraisal, handover))
    return files | {ORIGIN_FILE: handover.origin_file(appraisal.outcome.case)}


def _table_writers(appraisal: Appraisal, handover: Handover) -> Writers:
    tables = [partial(table, appraisal.outcome) for table in TABLES.values()]
    tables += [partial(table, appraisal) for table in _REPORT_TABLES.values()]
    names = [*TABLES, *_REPORT_TABLES]
    more: dict[str, Callable[[Outcome], pd.DataFrame]] = {}
    more |= PIPE_TABLES if appraisal.outcome.is_sized else {}
    more |= GROUND_TABLES if has_ground(appraisal.outcome) else {}
    more |= TRUCK_TABLES if appraisal.outcome.case.scenario.trucks else {}
    more |= SEGMENT_TABLES if has_segments(appraisal.outcome.case) else {}
    tables += [partial(table, appraisal.outcome) for table in more.values()]
    names += [f"report_{name}" for name in more]
    if appraisal.tariff:
        tables += [partial(table, appraisal) for table in TARIFF_TABLES.values()]
        names += [f"report_{name}" for name in TARIFF_TABLES]
    if appraisal.outcome.case.supply.feeds:
        tables.append(partial(supply_table, appraisal.outcome))
        names.append(Path(SUPPLY_FILE).stem)
    return csv_writers((f"{name}.csv" for name in names), tables, handover)


def network_files(outcome: Outcome) -> dict[str, Callable[[Appraisal, Handover], bytes]]:
    """Return what writes a plan's network for each hydraulic program that can take it."""
    if outcome.fluid is None or outcome.pipes.empty:
        return {}
    water = {EPANET_FILE: epanet_inp} if outcome.fluid.kind == "water" else {}
    return {PANDAPIPES_FILE: pandapipes_json, **water}


def csv_writer(table: Callable[[], pd.DataFrame], handover: Handover) -> Callable[[], bytes]:
    """Return the writer of a table that is yet to be made."""
    return lambda: handover.csv(table())


def csv_writers(
    names: Iterable[str], tables: Iterable[Callable[[], pd.DataFrame]], handover: Handover
) -> Writers:
    """Return the writers of some tables, by file name."""
    return {name: csv_writer(table, handover) for name, table in zip(names, tables, strict=True)}


def geojson_files(appraisal: Appraisal, handover: Handover = PLAIN) -> dict[str, bytes]:
    """Return the links and the towns as GeoJSON, by file name."""
    names = (name for name in DOCUMENTS if name.endswith("json"))
    return {name: DOCUMENTS[name](appraisal, handover) for name in names}


def map_html(outcome: Outcome, handover: Handover = PLAIN) -> bytes:
    """Write the growth map, and that of pressure if there is one, as a page for use offline."""
    verdict = wording.verdict(outcome.result, outcome.currency)
    origin, headline, more = handover.origin(outcome.case), outcome.headline, {}
    if outcome.plan.sizes:
        more[pipes_in_words(outcome)] = pressure_map(outcome)
    elif needed := at_needed_sizes(Appraisal(outcome, outcome.case.scenario.pipe_sizes)):
        headline |= needed.figures
    return map_page(origin, headline, verdict, growth_map(outcome), more)


def map_page(
    origin: Origin,
    headline: Mapping[str, str],
    verdict: str,
    figure: go.Figure,
    more: Mapping[str, go.Figure] | None = None,
) -> bytes:
    """Write a map under its main figures, and perhaps more maps, each under its sentence."""
    title = escape(origin.scenario)
    warning = origin.warning and f'<p style="background: #FFF4DC">{escape(origin.warning)}</p>'
    figures = " &middot; ".join(
        f"{escape(tr(key))}: <b>{escape(v)}</b>" for key, v in headline.items()
    )
    chart = figure.to_html(auto_play=False, **_EMBEDDED)
    for sentence, other in (more or {}).items():
        drawn = other.to_html(**_EMBEDDED)
        chart += f"<p>{escape(sentence)}</p>{drawn}"
    parts = (
        (
            f'<!DOCTYPE html><html lang="{language()}"><meta charset="utf-8"><title>{title}</title>'
            '<body style="font-family: sans-serif; margin: 1em 2em">'
            f"<h2>{title}</h2>{warning}<p>{figures}</p><p>{escape(verdict)}</p>"
        ),
        "<script>window.PlotlyConfig = {MathJaxConfig: 'local'};</script>",
        *("<script>", get_plotlyjs(), "</script>", chart),
        f"<p><small>{escape(origin.sentence)}</small></p></body></html>",
    )
    return b"".join(part.encode() for part in parts)  # as one text, it would take four times more


def result_writers(
    loaded: TreeInput,
    result: Result,
    handover: Handover = PLAIN,
    appraisal: Appraisal | None = None,
) -> Writers:
    """Return what writes each file of a result, by name. An `appraisal` of it may be given."""
    extras: dict[str, object] = {}
    if isinstance(loaded, Case):
        result = completed_result(loaded, result)
    if conflicts := wording.conflicts(loaded, result):
        extras["conflicts"] = conflicts
    if isinstance(loaded, Benchmark):
        extras |= loaded.objectives(result.profit, result.bound)
    writers: dict[str, Callable[[], bytes]] = {
        "result.json": lambda: write_result(result, extras).encode(),
        "instance.json": lambda: write_instance(instance_of(loaded)).encode(),
    }
    if not isinstance(loaded, Case):
        return writers
    extras["made_from"] = handover.origin(loaded)._asdict()
    writers[ORIGIN_FILE] = partial(handover.origin_file, loaded)
    writers[FINDINGS_FILE] = csv_writer(partial(findings_table, loaded.findings), handover)
    if result.plan is not None:
        outcome = Outcome(loaded, result)
        appraisal = appraisal or Appraisal(outcome, loaded.scenario.pipe_sizes)
        writers |= _table_writers(appraisal, handover)
        writers["map.html"] = partial(map_html, outcome, handover)
        documents = DOCUMENTS | network_files(outcome)
        writers |= {name: partial(write, appraisal, handover) for name, write in documents.items()}
    return {name: uncollected()(write) for name, write in writers.items()}


def made(writers: Writers) -> dict[str, bytes]:
    """Return the content of each file."""
    return {name: write() for name, write in writers.items()}


def check_folder(loaded: TreeInput, folder: Path) -> None:
    """Refuse a folder in which a table with a fixed name would replace a layer of that name."""
    for name in {base_name(file).lower() for file in _layer_files(loaded)} & _FIXED_NAMES:
        path = folder / name
        if path.is_file() and not read_file(path).startswith(_OWN_HEADINGS):
            cause = tr(
                "The results would replace this file, which has the name of one of the layers."
            )
            raise InputError(Fault(str(path), "", cause, tr("Choose another folder for them.")))


def names_in(loaded: TreeInput, folder: Path) -> dict[str, str]:
    """Return every file that a result of a loaded file can have, with its name in a folder."""
    check_folder(loaded, folder)
    optional = *SIZED_FILES, *GROUND_FILES, *_OTHER_FILES, SUPPLY_FILE
    of_cases = ORIGIN_FILE, FINDINGS_FILE, *PLAN_FILES, *optional
    names = "result.json", "instance.json", *(of_cases if isinstance(loaded, Case) else ())
    return {name: _free_name(loaded, folder, name) for name in names}


def _layer_files(loaded: TreeInput) -> list[str]:
    if not isinstance(loaded, Case):
        return []
    layers = layer_slots(loaded.scenario.model_dump(include=set(SPECS))).values()
    return [each["file"] for each in layers]


def _free_name(loaded: TreeInput, folder: Path, name: str) -> str:
    """Return a file's name, with "plan_" before it if the folder has a layer of that name."""
    path = folder / name
    if name in _FIXED_NAMES or not isinstance(loaded, Case) or not path.is_file():
        return name
    namesakes = [file for file in _layer_files(loaded) if base_name(file).lower() == name]
    if any(_may_be(path, loaded, file) for file in namesakes):
        return _free_name(loaded, folder, f"plan_{name}")
    return name


def _may_be(path: Path, case: Case, layer: str) -> bool:
    try:
        return read_file(path) == case.files(layer)
    except InputError:  # what cannot be told from the layer is left alone
        return True


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Pack files into one archive."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()

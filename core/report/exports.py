"""The files of a result."""

import io
import math
import zipfile
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.case import Case
from pipeplan.core.files import base_name, read_file
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.formats.result_file import write_result
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.core.layers.loading import SPECS, layer_slots
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.report import branch_tables, gis_files, wording
from pipeplan.core.report.appraisal import Appraisal
from pipeplan.core.report.assumptions import assumptions_table
from pipeplan.core.report.base_map import MAP_CONFIG
from pipeplan.core.report.board_report import report_html
from pipeplan.core.report.findings_table import findings_table
from pipeplan.core.report.growth_map import growth_map
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.summary import summary_table
from pipeplan.core.report.tables import TABLES, rules_table, sources_table
from pipeplan.core.report.workbook import workbook
from pipeplan.core.subject import Subject, instance_of
from pipeplan.solver.result import Result

FINDINGS_FILE = "findings.csv"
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
DOCUMENTS: dict[str, Callable[[Appraisal], bytes]] = {
    "report.html": report_html,
    "report.xlsx": workbook,
    "report.gpkg": gis_files.geopackage,
    "report_links.geojson": lambda a: gis_files.geojson(gis_files.links_layer(a)),
    "report_towns.geojson": lambda a: gis_files.geojson(gis_files.towns_layer(a)),
}
PLAN_FILES = (*(f"{name}.csv" for name in (*TABLES, *_REPORT_TABLES)), "map.html", *DOCUMENTS)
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


def csv_bytes(table: pd.DataFrame, *, decimal_comma: bool = False) -> bytes:
    """Write a table so that Excel shows its accents and runs none of its text as a formula.

    With a `decimal_comma`, semicolons part the cells.
    """
    separator, mark = ";," if decimal_comma else ",."

    def as_text(cell: object) -> object:
        if isinstance(cell, float) and not math.isnan(cell):  # in a column that holds text too
            return f"{cell:.15g}".replace(".", mark)
        formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{cell}" if formula else cell

    safe = table.rename(columns=as_text)
    for title, column in safe.items():
        if pd.api.types.is_float_dtype(column):
            decimals = 2 if column.abs().max() >= 10_000 else 6
            safe[title] = column.round(decimals) + 0.0  # never minus zero
        elif not pd.api.types.is_numeric_dtype(column):
            safe[title] = pd.Series(map(as_text, column), column.index, dtype=object)
    text = safe.to_csv(
        index=False, sep=separator, decimal=mark, lineterminator="\r\n", float_format="%.15g"
    )
    return text.encode("utf-8-sig")


def table_files(appraisal: Appraisal, *, decimal_comma: bool = False) -> dict[str, bytes]:
    """Return every table as CSV, by file name."""
    tables = {name: table(appraisal.outcome) for name, table in TABLES.items()}
    tables |= {name: table(appraisal) for name, table in _REPORT_TABLES.items()}
    return {
        f"{name}.csv": csv_bytes(table, decimal_comma=decimal_comma)
        for name, table in tables.items()
    }


def geojson_files(appraisal: Appraisal) -> dict[str, bytes]:
    """Return the links and the towns as GeoJSON, by file name."""
    return {name: write(appraisal) for name, write in DOCUMENTS.items() if name.endswith("json")}


def map_html(outcome: Outcome) -> bytes:
    """Write the growth map as one page that needs no internet."""
    verdict = wording.verdict(outcome.result, outcome.currency)
    return map_page(outcome.case.scenario.name, outcome.headline, verdict, growth_map(outcome))


def map_page(name: str, headline: Mapping[str, str], verdict: str, figure: go.Figure) -> bytes:
    """Write a map under its main figures."""
    title = escape(name)
    figures = " &middot; ".join(f"{key}: <b>{escape(v)}</b>" for key, v in headline.items())
    chart = figure.to_html(full_html=False, auto_play=False, config=MAP_CONFIG)
    return (
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        '<body style="font-family: sans-serif; margin: 1em 2em">'
        f"<h2>{title}</h2><p>{figures}</p>"
        f"<p>{escape(verdict)}</p>{chart}</body></html>"
    ).encode()


def result_files(
    subject: Subject, result: Result, confirmed: Mapping[str, str] | None = None
) -> dict[str, bytes]:
    """Return every file of a result, by name."""
    instance = instance_of(subject)
    extras: dict[str, object] = {}
    if conflicts := wording.conflicts(subject, result):
        extras["conflicts"] = conflicts
    if isinstance(subject, Benchmark):
        extras |= subject.objectives(result.profit, result.bound)
    files = {
        "result.json": write_result(result, extras).encode(),
        "instance.json": write_instance(instance).encode(),
    }
    if isinstance(subject, Case):
        files[FINDINGS_FILE] = csv_bytes(findings_table(subject.findings))
    if isinstance(subject, Case) and result.plan is not None:
        outcome = Outcome(subject, result)
        appraisal = Appraisal(outcome, subject.scenario.pipe_sizes, confirmed=confirmed or {})
        files |= table_files(appraisal) | {"map.html": map_html(outcome)}
        files |= {name: write(appraisal) for name, write in DOCUMENTS.items()}
    return files


def save(files: Mapping[str, bytes], folder: Path) -> None:
    """Write files into a folder, which is made if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        cause = f"It cannot be written ({error.strerror})."
        cure = "Close it in other programs, or choose another folder."
        raise InputError(Problem(str(error.filename or folder), "", cause, cure)) from None


def check_folder(subject: Subject, folder: Path) -> None:
    """Refuse a folder in which a table with a fixed name would replace a layer of that name."""
    for name in {base_name(file).lower() for file in _layer_files(subject)} & _FIXED_NAMES:
        path = folder / name
        if path.is_file() and not read_file(path).startswith(_OWN_HEADINGS):
            cause = "The results would replace this file, which has the name of one of the layers."
            raise InputError(Problem(str(path), "", cause, "Choose another folder for them."))


def save_result(subject: Subject, result: Result, folder: Path) -> None:
    """Write a result's files. An earlier plan's tables go, so as not to pass for this one's."""
    check_folder(subject, folder)
    files = result_files(subject, result)
    rerun = isinstance(subject, Case) and (folder / "result.json").exists()
    names = {name: _free_name(subject, folder, name) for name in (*files, *PLAN_FILES)}
    save({names[name]: content for name, content in files.items()}, folder)
    for name in PLAN_FILES:
        if rerun and name not in files:
            (folder / names[name]).unlink(missing_ok=True)


def _layer_files(subject: Subject) -> list[str]:
    if not isinstance(subject, Case):
        return []
    layers = layer_slots(subject.scenario.model_dump(include=set(SPECS))).values()
    return [each["file"] for each in layers]


def _free_name(subject: Subject, folder: Path, name: str) -> str:
    """Return a file's name, with "plan_" before it if the folder has a layer of that name."""
    path = folder / name
    if name in _FIXED_NAMES or not isinstance(subject, Case) or not path.is_file():
        return name
    namesakes = [file for file in _layer_files(subject) if base_name(file).lower() == name]
    if any(_may_be(path, subject, file) for file in namesakes):
        return _free_name(subject, folder, f"plan_{name}")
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

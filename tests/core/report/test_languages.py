"""What is handed over in Portuguese and in German."""

import io
import re

import openpyxl
import pandas as pd
import pytest
from sized_cases import sized_road
from sized_plans import GAS, connecting, scattered
from small_cases import road

from pipeplan.core.base.headings import Heading
from pipeplan.core.base.language import speaking
from pipeplan.core.figures.charts import cash_flow_chart
from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.plan import display
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.assumptions import assumptions_of
from pipeplan.core.report import exports
from pipeplan.core.report.board_report import report_html
from pipeplan.core.report.workbook import workbook

ENGLISH_WORDS = re.compile(
    r"\b(the|and|of|to|with|from|by|is|are|not|yes|none|NPV|IRR|years?|towns?|pipes?|cost"
    r"|demand|connected|connection|investment|length|size|load|line|route|default|left|units)\b",
    re.IGNORECASE,
)
CASES = {"flat": road, "by capacity": sized_road, "gas": lambda: scattered(1, GAS, count=6)}


@pytest.mark.parametrize("code", ["de", "pt-BR"])
@pytest.mark.parametrize("kind", CASES)
def test_documents_are_translated_and_csv_headers_are_not(code, kind):
    english = exports.table_files(Appraisal(connecting(CASES[kind]())))
    with speaking(code):
        appraisal = Appraisal(connecting(CASES[kind]()))
        report, files = report_html(appraisal).decode(), exports.table_files(appraisal)
        book = openpyxl.load_workbook(io.BytesIO(workbook(appraisal)), data_only=True)
    printed = re.sub(r"<style>.*</style>|<[^>]+>", " ", report, flags=re.DOTALL)
    cells = [cell for sheet in book for row in sheet.iter_rows(values_only=True) for cell in row]
    text = " ".join([printed, *book.sheetnames, *(c for c in cells if isinstance(c, str))])
    text = re.sub(r"\S+\.(csv|geojson)|Pipeplan \S+|At the source", "", text)  # names

    assert f'<html lang="{code}">' in report
    assert not [text[max(m.start() - 30, 0) : m.end() + 30] for m in ENGLISH_WORDS.finditer(text)]
    assert re.search(r"\d,\d", printed)
    assert not re.findall(r"\d\.\d{1,2}\b", text)
    for name in (name for name in english if name.endswith(".csv")):
        assert files[name].splitlines()[0] == english[name].splitlines()[0]
    assert b",connected," in files["towns.csv"]


def test_keys_are_translated_and_names_are_not():
    own = Heading("Summary", title="Summary")
    table = pd.DataFrame({"name": ["connected"], "status": ["connected"], own: [1]})
    with speaking("de"):
        (row,) = display.translated(table).to_dict("records")
    assert row == {"Name": "connected", "Status": "angeschlossen", "Summary": 1}


def test_figures_have_local_marks():
    outcome = connecting(road())
    with speaking("pt-BR"):
        assert {draw(outcome).layout.separators for draw in (growth_map, cash_flow_chart)} == {",."}


def test_a_figure_stays_confirmed_in_another_language():
    case = road()
    with speaking("de"):
        confirmed = {row.key: row.in_english for row in assumptions_of(case) if row.key}
    assert not any(row.flag for row in assumptions_of(case, (), confirmed) if row.key)

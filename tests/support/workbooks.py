"""Write rows as the files that spreadsheets save, and load them as layers."""

import io
import zipfile
from html import escape

import openpyxl
import pytest
import xlwt

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.layers.loading import load_layers

_ODS = "application/vnd.oasis.opendocument.spreadsheet"


def as_xlsx(sheets, edit=lambda _workbook: None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    edit(workbook)
    return _saved(workbook)


def as_xls(sheets):
    workbook = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.add_sheet(title)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
    return _saved(workbook)


def as_ods(sheets):
    """Write an OpenDocument file. A cell that is bytes is its own XML."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if isinstance(value, str):
            text = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    def table(title, rows):
        lines = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{title}">{"".join(lines)}</table:table>'

    body = "".join(table(*sheet) for sheet in sheets.items())
    return zipped(
        {
            "mimetype": _ODS,
            "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>",
            "content.xml": "<office:document-content><office:body><office:spreadsheet>"
            f"{body}</office:spreadsheet></office:body></office:document-content>",
        }
    )


def as_html(sheets):
    def table(rows):
        lines = ("<tr>" + "".join(f"<td>{escape(str(cell))}" for cell in row) for row in rows)
        return f"<table>{''.join(lines)}</table>"

    return f"<html><body>{''.join(map(table, sheets.values()))}</body></html>".encode()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def loaded(content, name="t.csv", /, **keys):
    """Load one file as the towns."""
    files = uploaded({name: content.encode() if isinstance(content, str) else content})
    return load_layers({"towns": {"file": name} | keys}, files)


def finding(layers, words):
    """Return the one finding that has some words."""
    (found,) = [each for each in layers.findings if words in each.text]
    return found


def _saved(workbook):
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def question_of(function, *arguments, **keywords):
    """Return the key and the choices of the one problem that a call raises."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    (problem,) = caught.value.problems
    return problem.question.key, [value for value, _ in problem.question.choices]

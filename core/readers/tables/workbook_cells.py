"""Count the cells of an xlsx or ods file, and rewrite those that the library would misread.

It gives a blank for an error such as #N/A, a blank or 0 for a formula that was never calculated,
and runs a raised footnote mark into the number before it.
"""

import io
import re
import zipfile
from pathlib import Path

from pipeplan.core.base.limits import check_table_size

_RAISED = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")
_XLSX_ERROR = re.compile(rb'(<(?:\w+:)?c [^<>]*)\bt="e"')
_XLSX_FORMULA = re.compile(
    rb"<(?P<ns>\w+:|)c(?P<keys> [^<>]*|)>\s*<(?P=ns)f(?: [^<>]*)?(?:/>|>(?P<f>[^<]*)</(?P=ns)f>)\s*"
    rb"(?P<saved><(?P=ns)v ?/>|<(?P=ns)v>(?P<zero>0(?:\.0)?)?</(?P=ns)v>|)\s*</(?P=ns)c>"
)
# A script asks for the calculation that it cannot do. A spreadsheet drops the request as it saves.
_XLSX_PENDING = re.compile(
    rb'fullCalcOnLoad="(1|true)"|calcCompleted="(0|false)"|calcId="124519" calcMode="manual"'
)
_XLSX_RAISED = re.compile(rb'(val="superscript" ?/>(?:<[^<>]*/>)*</rPr><t(?: [^<>]*)?>)([^<&]*)')
_ODS_ERROR = re.compile(rb'(?:office:string-value="" )?calcext:value-type="error"')
_ODS_FORMULA = re.compile(
    rb'<table:table-cell (?=[^<>]*formula="(?:\w+:)?=?(?P<f>[^"]*)")'
    rb'(?P<keys>(?:[^<>"/]|"[^"<]*")*+)'
    rb"(?:/>|>\s*(?:<text:p ?/>|<text:p>(?P<shown>[^<]*)</text:p>)?\s*</table:table-cell>)"
)
_ODS_SCRIPT = re.compile(rb"(?i)<meta:generator>(?![^<]*(office|calligra|gnumeric))")
_ODS_RAISED_STYLE = re.compile(
    rb'style:name="(\w+)" style:family="text"><[^<>]*text-position="(?:super|[1-9])'
)
_ODS_SPAN = re.compile(rb'(<text:span text:style-name="(\w+)">)([^<&]*)')


def prepared_copy(name: str, content: bytes, folder: Path) -> Path:
    """Write a workbook in which such cells are text, with the suffix of its true format."""
    if not content.startswith(b"PK"):
        (path := folder / "workbook").write_bytes(content)
        return path
    old = zipfile.ZipFile(io.BytesIO(content))
    parts = {part for part in old.namelist() if part.lower().endswith(("xml", "rels", "mimetype"))}
    for part in parts:
        _count(name, old, part)
    about = b"".join(old.read(part) for part in parts & {"xl/workbook.xml", "meta.xml"})
    is_ods = "content.xml" in parts
    pending = bool((_ODS_SCRIPT if is_ods else _XLSX_PENDING).search(about))
    path = folder / ("workbook.ods" if is_ods else "workbook.xlsx")
    with zipfile.ZipFile(path, "w") as new:
        for part in parts:
            new.writestr(part, (_ods if is_ods else _xlsx)(old.read(part), pending=pending))
    return path


def _count(name: str, archive: zipfile.ZipFile, part: str) -> None:
    """Refuse a sheet that has too many values, while it is still packed."""
    rows = cells = 0
    with archive.open(part) as stream:
        while piece := stream.read(2**22):
            rows += piece.count(b"</row>")
            cells += piece.count(b"</table:table-cell>" if part == "content.xml" else b"</c>")
            check_table_size(name, rows, cells=cells)


def _xlsx(xml: bytes, *, pending: bool) -> bytes:
    def formula(cell: re.Match[bytes]) -> bytes:
        if not pending and (cell["zero"] or (cell["saved"] and b't="str"' in cell["keys"])):
            return cell[0]
        keys = re.sub(rb' t="\w*"', b"", cell["keys"])
        return b'<c%b t="str"><v>=%b</v></c>' % (keys, cell["f"] or b"")

    if b't="e"' in xml:
        xml = _XLSX_ERROR.sub(rb'\1t="str"', xml)
    if b"<f" in xml or b":f" in xml:
        xml = _XLSX_FORMULA.sub(formula, xml)
    return _XLSX_RAISED.sub(lambda run: run[1] + _raised(run[2]), xml)


def _ods(xml: bytes, *, pending: bool) -> bytes:
    def formula(cell: re.Match[bytes]) -> bytes:
        value = re.search(rb'office:(?:\w+-)?value="([^"]*)"', cell["keys"])
        zero = value and value[1] in {b"0", b"0.0"}
        if (value or cell["shown"]) and not (zero and (pending or not cell["shown"])):
            return cell[0]
        keys = re.sub(rb'office:[\w-]+="[^"]*"', b"", cell["keys"])
        shown = b'office:value-type="string" office:string-value="=%b"' % cell["f"]
        return b"<table:table-cell %b %b/>" % (keys, shown)

    raised = set(_ODS_RAISED_STYLE.findall(xml))
    xml = _ODS_SPAN.sub(lambda run: run[1] + _raised(run[3]) if run[2] in raised else run[0], xml)
    xml = _ODS_FORMULA.sub(formula, xml) if b"formula=" in xml else xml
    return _ODS_ERROR.sub(b"", xml)


def _raised(text: bytes) -> bytes:
    return text.decode().translate(_RAISED).encode()

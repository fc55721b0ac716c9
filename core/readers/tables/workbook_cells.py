"""Rewrite the cells of an xlsx or ods file that the library would misread.

It gives a blank for an error such as #N/A and for a formula with no saved value, and runs a
raised footnote mark into the number before it.
"""

import io
import re
import zipfile

_RAISED = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")
_XLSX_ERROR = re.compile(rb'(<(?:\w+:)?c [^<>]*)\bt="e"')
_XLSX_FORMULA = re.compile(
    rb'<c (r="\w+")[^<>]*(?<!t="str")><f(?: [^<>]*)?(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>'
)
_XLSX_RAISED = re.compile(rb'(val="superscript" ?/>(?:<[^<>]*/>)*</rPr><t(?: [^<>]*)?>)([^<&]*)')
_ODS_ERROR = re.compile(rb'(?:office:string-value="" )?calcext:value-type="error"')
_ODS_FORMULA = re.compile(rb'(<table:table-cell [^<>]*?formula="(?:of:)?(=[^"]*)"[^<>]*)/>')
_ODS_RAISED_STYLE = re.compile(
    rb'style:name="(\w+)" style:family="text"><[^<>]*text-position="(?:super|[1-9])'
)
_ODS_SPAN = re.compile(rb'(<text:span text:style-name="(\w+)">)([^<&]*)')


def with_hidden_cells_shown(content: bytes) -> bytes:
    """Return a workbook in which such cells are text, as a spreadsheet shows them."""
    if not content.startswith(b"PK"):
        return content
    rewritten = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(rewritten, "w") as new:
        for name in dict.fromkeys(old.namelist()):
            if name == "content.xml":
                new.writestr(name, _ods(old.read(name)))
            elif name.lower().endswith((".xml", ".rels", "mimetype")):
                new.writestr(name, _xlsx(old.read(name)))
    return rewritten.getvalue()


def _xlsx(xml: bytes) -> bytes:
    if b't="e"' in xml:
        xml = _XLSX_ERROR.sub(rb'\1t="str"', xml)
    if b"<f" in xml:
        xml = _XLSX_FORMULA.sub(rb'<c \1 t="str"><v>=\2</v></c>', xml)
    return _XLSX_RAISED.sub(lambda run: run[1] + _raised(run[2]), xml)


def _ods(xml: bytes) -> bytes:
    def formula(cell: re.Match[bytes]) -> bytes:
        if b"value-type" in cell[1]:
            return cell[0]
        return cell[1] + b' office:value-type="string" office:string-value="%b"/>' % cell[2]

    raised = set(_ODS_RAISED_STYLE.findall(xml))
    xml = _ODS_SPAN.sub(lambda run: run[1] + _raised(run[3]) if run[2] in raised else run[0], xml)
    xml = _ODS_FORMULA.sub(formula, xml) if b"formula=" in xml else xml
    return _ODS_ERROR.sub(b"", xml)


def _raised(text: bytes) -> bytes:
    return text.decode().translate(_RAISED).encode()

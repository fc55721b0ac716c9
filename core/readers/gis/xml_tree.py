"""Parse a stranger's XML into a tree whose tags have no namespace."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from pipeplan.core.base import limits
from pipeplan.core.base.decoding import decode
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.json_text import too_deep
from pipeplan.core.base.language import tr

_DECLARED = re.compile(rb"""\s*+<\?xml[^>]{0,99}encoding=["'](?!(?i:utf))([\w-]+)""")
_PROLOGUE = re.compile(r"\A(\s*+)(?:<\?xml[^>]*+>)?(\s*+)(?:<!DOCTYPE \w++>)?")
_LONG_TAG = re.compile(  # text may be longer
    rb"<!\[CDATA\[.*?(?:]]>|\Z)|(<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)"
    rb"""|<(?=[^<]{999})(?:[^<>"']++|"[^"<]*+"?|'[^'<]*+'?)*+>?)""",
    re.DOTALL,
)


def decode_xml(name: str, content: bytes, stated: str | None = None) -> tuple[str, list[str]]:
    """Return the text without its declaration, which no longer applies. Line numbers stay."""
    declared = _DECLARED.match(content)
    text, notes = decode(name, content, stated or (declared[1].decode() if declared else None))
    return _PROLOGUE.sub(r"\1\2", text), notes if stated or not declared else []


def parse_xml(name: str, text: str) -> Element:
    """Return the root element. A document type is refused, since its entities can read files."""
    content = text.encode(errors="replace")
    elements = content.count(b"<") - content.count(b"</")
    limits.refuse_above(limits.MOST_XML_ELEMENTS, elements, tr("elements"), name)
    longest = max((tag.end(1) - tag.start(1) for tag in _LONG_TAG.finditer(content)), default=0)
    limits.refuse_above(limits.MOST_XML_TAG_BYTES, longest, tr("bytes in a tag or comment"), name)
    builder, open_tags = TreeBuilder(), []

    def start(tag: str, attributes: dict[str, str]) -> None:
        open_tags.append(builder.start(tag.rpartition(":")[2], attributes).tag)
        if len(open_tags) > limits.MOST_DEPTH:
            raise too_deep(name)

    def refuse(*_: object) -> None:
        cause = tr("It declares a document type or entities, which are not read, for safety.")
        raise InputError(Fault(name, "", cause, tr("Remove its <!DOCTYPE ...>.")))

    parser = expat.ParserCreate()  # with no namespaces, as GIS programs leave prefixes undeclared
    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse
    parser.EndElementHandler = lambda _: builder.end(open_tags.pop())
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(content, True)  # noqa: FBT003
    except expat.ExpatError as error:
        cause = tr("This is not valid XML ({reason}).", reason=expat.ErrorString(error.code))
        cure = tr("Correct it there, or export the file again. In text, write & as &amp;.")
        place = tr("line {number}", number=error.lineno)
        raise InputError(Fault(name, place, cause, cure)) from None
    return builder.close()


def decimal_fields(root: Element) -> set[str]:
    """Return the fields that a schema, of KML or in an .xsd, declares to have decimals."""
    return {
        field.get("name", "")
        for field in (*root.iter("SimpleField"), *root.iter("element"))
        for part in (field, *field.iterfind("simpleType/restriction"))
        if part.get("type", part.get("base", "")).endswith(("double", "float", "decimal"))
    }

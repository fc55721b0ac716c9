"""Parse a stranger's XML into a tree whose tags have no namespace."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from pipeplan.core import limits
from pipeplan.core.formats.json_text import too_deep
from pipeplan.core.problems import InputError, Problem

_CHUNK = 2**20
_PROLOGUE = re.compile(r"\A(\s*+)(?:<\?xml[^>]*+>)?(\s*+)(?:<!DOCTYPE \w++>)?")


def parse_xml(name: str, text: str) -> Element:
    """Return the root element. A document type is refused, since its entities can read files."""
    # The text is decoded already, so its declaration no longer applies. Line numbers stay.
    text = _PROLOGUE.sub(r"\1\2", text)
    limits.refuse_above(
        limits.MOST_XML_ELEMENTS, text.count("<") - text.count("</"), "elements", name
    )
    handler, parser = _Handler(name), create_parser(forbid_dtd=True)
    parser.setContentHandler(handler)
    try:
        for start in range(0, len(text) + 1, _CHUNK):
            handler.unparsed += _CHUNK
            parser.feed(text[start : start + _CHUNK])
            # Expat reads an unfinished tag from its start again with each chunk.
            limits.refuse_above(limits.MOST_XML_TAG_BYTES, handler.unparsed, "bytes in a tag", name)
        parser.close()
    except SAXParseException as error:
        place = f"line {error.getLineNumber()}"
        cause = f"This is not valid XML ({error.getMessage()})."
        cure = "Correct it there, or export the file again. In text, write & as &amp;."
        raise InputError(Problem(name, place, cause, cure)) from None
    except DefusedXmlException:
        cause = "It declares a document type or entities, which are not read, for safety."
        raise InputError(Problem(name, "", cause, "Remove its <!DOCTYPE ...>.")) from None
    return handler.builder.close()


class _Handler(ContentHandler):
    """Takes prefixes as plain text, since GIS programs often use one that they never declare."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.builder = TreeBuilder()
        self.depth = 0
        self.unparsed = 0  # about how much was fed since the parser last finished anything

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        self.depth += 1
        self.unparsed = 0
        if self.depth > limits.MOST_DEPTH:
            raise too_deep(self.file)
        self.builder.start(name.rpartition(":")[2], dict(attrs.items()))

    def endElement(self, name: str) -> None:  # noqa: N802
        self.depth -= 1
        self.builder.end(name.rpartition(":")[2])

    def characters(self, content: str) -> None:
        self.unparsed = 0
        self.builder.data(content)

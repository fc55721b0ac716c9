"""Parse a stranger's XML into a tree whose tags have no namespace."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.sax import SAXParseException

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.json_text import too_deep

_CHUNK = 2**20
_PROLOGUE = re.compile(r"\A(\s*+)(?:<\?xml[^>]*+>)?(\s*+)(?:<!DOCTYPE \w++>)?")


def parse_xml(name: str, text: str) -> Element:
    """Return the root element. A document type is refused, since its entities can read files."""
    # The text is decoded already, so its declaration no longer applies. Line numbers stay.
    content = _PROLOGUE.sub(r"\1\2", text).encode(errors="replace")
    elements = content.count(b"<") - content.count(b"</")
    limits.refuse_above(limits.MOST_XML_ELEMENTS, elements, "elements", name)
    parser = _Parser(name)
    try:
        for start in range(0, len(content) + 1, _CHUNK):
            parser.feed(content[start : start + _CHUNK])
            # Expat reads an unfinished tag from its start again with each chunk.
            unfinished = start - parser.parsed_bytes
            limits.refuse_above(limits.MOST_XML_TAG_BYTES, unfinished, "bytes in a tag", name)
        parser.close()
    except SAXParseException as error:
        place = f"line {error.getLineNumber()}"
        cause = f"This is not valid XML ({error.getMessage()})."
        cure = "Correct it there, or export the file again. In text, write & as &amp;."
        raise InputError(Fault(name, place, cause, cure)) from None
    except DefusedXmlException:
        cause = "It declares a document type or entities, which are not read, for safety."
        raise InputError(Fault(name, "", cause, "Remove its <!DOCTYPE ...>.")) from None
    return parser.builder.close()


class _Parser(DefusedExpatParser):  # type: ignore[misc]  # defusedxml ships no types
    """Takes prefixes as plain text, since GIS programs often use one that they never declare."""

    def __init__(self, file: str) -> None:
        super().__init__(forbid_dtd=True)
        self.file = file
        self.builder = TreeBuilder()
        self.depth = 0

    @property
    def parsed_bytes(self) -> int:
        return int(self._parser.CurrentByteIndex)

    def reset(self) -> None:
        super().reset()
        self._parser.CharacterDataHandler = self.builder.data

    def start_element(self, name: str, attrs: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > limits.MOST_DEPTH:
            raise too_deep(self.file)
        self.builder.start(name.rpartition(":")[2], attrs)

    def end_element(self, name: str) -> None:
        self.depth -= 1
        self.builder.end(name.rpartition(":")[2])

"""Inline SVG, which prints sharply and needs no script."""

from collections.abc import Mapping
from xml.etree import ElementTree as ET

from markupsafe import Markup

from pipeplan.core.figures.base_map import DARK

LETTER = 0.56  # the mean width of one, as a share of its height
_STROKE = "  "  # the room that a line takes beyond that of a colour


class Drawing:
    """A picture that grows by one element at a time. All text is escaped."""

    def __init__(self, width: float, height: float, description: str) -> None:
        self.width, self.height = width, height
        self._root = ET.Element("svg", {"viewBox": "", "role": "img", "aria-label": description})
        # It cuts off what runs over the edge, where the picture has shrunk to fit a page.
        self._frame = ET.SubElement(self._root, "svg")

    def add(self, tag: str, text: str | None = None, **attributes: object) -> None:
        """Add an element. An underscore in an attribute's name stands for a hyphen."""
        written = {
            name.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) else str(value)
            for name, value in attributes.items()
        }
        ET.SubElement(self._frame, tag, written).text = text

    def write(self, x: float, y: float, text: str, size: float = 11, **look: object) -> None:
        """Add some text."""
        self.add("text", text, x=x, y=y, font_size=size, **({"fill": DARK} | look))

    def legend(self, entries: dict[str, str], top: float) -> None:
        """Name some colours, in as many rows as it takes."""
        for (name, colour), (x, row) in zip(
            entries.items(), legend_places(list(entries), self.width), strict=True
        ):
            self.add("rect", x=x, y=top + 16 * row, width=12, height=10, rx=2, fill=colour)
            self.write(x + 16, top + 16 * row + 9, name)

    def width_legend(self, title: str, widths: Mapping[str, float], top: float) -> None:
        """Name some widths of line, after a title."""
        (_, _), *places = legend_places([title, *(name + _STROKE for name in widths)], self.width)
        self.write(0, top + 9, title)
        for (name, width), (x, row) in zip(widths.items(), places, strict=True):
            y = top + 16 * row + 5
            self.add("line", x1=x, x2=x + 24, y1=y, y2=y, stroke="#555555", stroke_width=width)
            self.write(x + 28, y + 4, name)

    def markup(self) -> Markup:
        """Return the picture, for a template."""
        self._root.set("viewBox", f"0 0 {self.width:g} {self.height:g}")
        return Markup(ET.tostring(self._root, encoding="unicode"))  # noqa: S704  # ET escapes


def width_legend_rows(title: str, widths: Mapping[str, float], width: float) -> int:
    """Count the rows that a legend of widths takes."""
    names = [title, *(name + _STROKE for name in widths)]
    return legend_places(names, width)[-1][1] + 1 if widths else 0


def legend_places(names: list[str], width: float) -> list[tuple[float, int]]:
    """Return the x and the row of each entry of a legend."""
    places, x, row = [], 0.0, 0
    for name in names:
        needed = 30 + 11 * LETTER * len(name)
        if x and x + needed > width:
            x, row = 0.0, row + 1
        places.append((x, row))
        x += needed
    return places

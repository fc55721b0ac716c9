"""What all files share: they say what they were made from, and CSV has one dialect."""

import hashlib
import json
import math
from dataclasses import dataclass
from importlib.metadata import version
from typing import NamedTuple, Protocol

import pandas as pd

from pipeplan.core.base.files import Files, base_name
from pipeplan.core.base.headings import heading_of
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import in_words
from pipeplan.core.layers.loading import layer_files
from pipeplan.core.scenario.scenario_file import draft_of, write_draft
from pipeplan.core.scenario.towns import Scenario
from pipeplan.core.scenario.transport import FlowScenario

ORIGIN_FILE = "made_from.txt"
OUT_OF_DATE = "out of date"


class Described(Protocol):
    """A case of either problem."""

    @property
    def scenario(self) -> Scenario | FlowScenario:
        """What it was made from."""

    @property
    def files(self) -> Files:
        """Its layers."""


class Origin(NamedTuple):
    """What a file was made from. The fingerprint changes with any assumption or layer."""

    scenario: str
    fingerprint: str
    layers: dict[str, str]  # the SHA-256 of each file
    version: str
    out_of_date: str  # why, if it is

    @property
    def sentence(self) -> str:
        """All of it in words, but for being out of date."""
        return tr(
            'Made by Pipeplan {version} from the scenario "{scenario}" (fingerprint '
            "{fingerprint}), with {layers}.",
            version=self.version,
            scenario=self.scenario,
            fingerprint=self.fingerprint,
            layers=in_words(list(self.layers)),
        )

    @property
    def warning(self) -> str:
        """That it is out of date, and why; or else ""."""
        return self.out_of_date and f"{tr('Out of date.')} {self.out_of_date}"


@dataclass(frozen=True)
class Handover:
    """The circumstances in which files are written."""

    out_of_date: str = ""  # why what they hold no longer answers the scenario as it stands
    decimal_comma: bool = False  # and semicolons between the cells

    def origin(self, case: Described) -> Origin:
        """Describe what a case was made from."""
        draft = draft_of(case.scenario)
        layers = {
            base_name(name): hashlib.sha256(content).hexdigest()
            for name, content in layer_files(draft, case.files).items()
        }
        inputs = json.dumps([draft, sorted(layers.values())], sort_keys=True).encode()
        fingerprint = hashlib.sha256(inputs).hexdigest()[:10]
        return Origin(
            case.scenario.name, fingerprint, layers, version("pipeplan"), self.out_of_date
        )

    def origin_file(self, case: Described) -> bytes:
        """Write the origin of the files beside it, with the whole scenario."""
        origin = self.origin(case)
        layers = "\n".join(f"{digest}  {name}" for name, digest in origin.layers.items())
        parts = (
            origin.warning,
            origin.sentence,
            tr("The layers, each after its SHA-256:") + f"\n{layers}",
            tr("The scenario:") + f"\n{write_draft(draft_of(case.scenario))}",
        )
        return "\n\n".join(filter(None, parts)).encode()

    def csv(self, table: pd.DataFrame) -> bytes:
        """Write a table so that Excel shows its accents and runs none of its text as a formula."""
        separator, mark = self._marks

        def as_text(cell: object) -> object:
            if isinstance(cell, float) and not math.isnan(cell):
                return f"{cell:.15g}".replace(".", mark)
            formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
            return f"'{cell}" if formula else cell

        safe = self._marked(table).rename(
            columns=lambda heading: as_text(heading_of(heading).in_english)
        )
        for title, column in safe.items():
            if pd.api.types.is_float_dtype(column):
                decimals = 2 if column.abs().max() >= 10_000 else 6
                cells = (column.round(decimals) + 0.0).tolist()  # never minus zero
            elif pd.api.types.is_numeric_dtype(column):
                continue
            else:
                cells = column.tolist()
            safe[title] = pd.Series([as_text(cell) for cell in cells], column.index, dtype=object)
        text = safe.to_csv(index=False, sep=separator, lineterminator="\r\n")
        return text.encode("utf-8-sig")

    def exact_csv(self, table: pd.DataFrame) -> bytes:
        """Write numbers for programs: every digit, and no byte order mark."""
        separator, mark = self._marks
        marked = self._marked(table)
        return marked.to_csv(index=False, sep=separator, decimal=mark, lineterminator="\n").encode()

    @property
    def _marks(self) -> tuple[str, str]:
        return (";", ",") if self.decimal_comma else (",", ".")

    def _marked(self, table: pd.DataFrame) -> pd.DataFrame:
        """Mark every row, since a table is soon parted from the files beside it."""
        return table.assign(**{OUT_OF_DATE: "yes"}) if self.out_of_date else table


PLAIN = Handover()

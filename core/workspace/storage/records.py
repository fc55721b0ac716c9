"""Scenarios and runs as JSON, the same in a workspace and in a project file.

A record names each file by the digest of its content, so a layer is kept once however often used.
"""

import hashlib
import json
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal

from pydantic import Field, ValidationError

from pipeplan.core.base.language import ENGLISH
from pipeplan.core.formats.result_record import Record, ResultRecord
from pipeplan.core.problems.registry import problem_of
from pipeplan.core.studies.registry import STUDIES
from pipeplan.core.studies.study import Study
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.solver.settings import Settings

State = Literal["running", "finished", "interrupted", "failed"]
Keep = Callable[[bytes], str]  # stores a file, and gives its digest
Fetch = Callable[[str], bytes]


class InputsRecord(Record):
    """A draft and its files."""

    draft: dict[str, Any]
    files: dict[str, str]
    attachments: dict[str, str]

    @classmethod
    def of(cls, inputs: Inputs, keep: Keep) -> "InputsRecord":
        """Record some inputs."""
        files, attachments = (
            {name: keep(content) for name, content in part.items()}
            for part in (inputs.files, inputs.attachments)
        )
        return cls(draft=inputs.draft, files=files, attachments=attachments)

    def inputs(self, fetch: Fetch) -> Inputs:
        """Return the inputs."""
        files, attachments = (
            {name: fetch(digest) for name, digest in part.items()}
            for part in (self.files, self.attachments)
        )
        return Inputs(self.draft, files, attachments).copy()

    @property
    def digests(self) -> set[str]:
        """Those of its files."""
        return {*self.files.values(), *self.attachments.values()}


class RequestRecord(Record):
    """What a run was asked to do."""

    kind: str
    about: dict[str, Any]
    settings: Settings
    version: str  # of Pipeplan
    started: float = Field(ge=0, le=1e10)  # seconds since 1970
    inputs: InputsRecord  # the scenario as it stood
    variants: list[InputsRecord] = Field(min_length=1)  # what was solved
    fingerprints: list[str]  # of their instances
    # Of their cases, by part. None until they are taken, and none if it was too late for that.
    snapshots: list[dict[str, str]] | None = None
    built_as: str = ""  # the fingerprint of `inputs` when they were taken
    language: str = ENGLISH  # of their findings and generated names

    @property
    def digests(self) -> set[str]:
        """Those of its files."""
        parts = (each.values() for each in self.snapshots or ())
        return self.inputs.digests.union(*(each.digests for each in self.variants), *parts)

    def study(self) -> Study[Any]:
        """Return what was asked. It raises `ValidationError` for what no study asks."""
        solve = problem_of(self.inputs.draft).solve
        known = {each.kind: each for each in (type(solve), *STUDIES)}
        if self.kind not in known:
            raise ValidationError.from_exception_data(f"No study is of the kind {self.kind}", [])
        return known[self.kind].model_validate_json(json.dumps(self.about), strict=True)


class OutputRecord(Record):
    """How far a run has come."""

    state: State
    error: str | None
    results: list[ResultRecord]


@lru_cache(maxsize=32)  # a large layer would be hashed again at every edit
def digest_of(content: bytes) -> str:
    """Return the name under which a file is kept."""
    return hashlib.sha256(content).hexdigest()

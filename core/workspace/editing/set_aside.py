"""What does not fit a scenario just now is kept beside it, and comes back when it fits again."""

import logging
from typing import Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from pipeplan.core.workspace.editing.inputs import Inputs

Value = TypeVar("Value")

_log = logging.getLogger(__name__)


class SetAside(Generic[Value]):
    """One kind of such things, by key. They are saved as an attachment of the scenario."""

    def __init__(self, kind: str, adapter: TypeAdapter[dict[str, Value]]) -> None:
        self._kind, self._adapter = f"set aside: {kind}", adapter

    def of(self, inputs: Inputs) -> dict[str, Value]:
        """Return what is kept."""
        if not (attached := inputs.attachment(self._kind)):
            return {}
        try:
            return self._adapter.validate_json(attached[1])
        except ValidationError as error:  # only an altered project file can bring that about
            _log.warning("What was %s cannot be read, and is passed over: %s", self._kind, error)
            return {}

    def keep(self, inputs: Inputs, values: dict[str, Value]) -> None:
        """Replace what is kept."""
        if values:
            inputs.attach(self._kind, "values.json", self._adapter.dump_json(values))
        else:
            inputs.detach(self._kind)

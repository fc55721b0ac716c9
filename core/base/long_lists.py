"""Validate a list or a table of millions of entries, without gathering millions of faults."""

from itertools import islice
from typing import Any

from pydantic import ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from pipeplan.core.base import limits

_BATCH = 1_000


def _in_batches(given: object, validate: ValidatorFunctionWrapHandler) -> Any:  # noqa: ANN401
    if not isinstance(given, list | dict) or len(given) <= _BATCH:
        return validate(given)
    kind = type(given)
    entries = list(given.items()) if isinstance(given, dict) else given
    valid: list[Any] = []
    faults = end = 0
    while end < len(entries) and faults <= limits.MOST_FAULTS:
        try:
            batch = validate(kind(entries[end : end + _BATCH]))
            valid += batch.items() if isinstance(batch, dict) else batch
        except ValidationError as error:
            faults += error.error_count()
        end += _BATCH
    # Once more from the start, so that each fault has its place in the whole.
    return validate(kind(islice(entries, end))) if faults else kind(valid)


LONG = WrapValidator(_in_batches)

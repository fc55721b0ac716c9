"""What a run of each kind must hold, so that an altered project file fails as it is read."""

from collections.abc import Collection, Sequence
from typing import Annotated

from pydantic import Field, ValidationError

from pipeplan.core.formats.result_record import Record
from pipeplan.core.stress.study import MOST_DRAWS
from pipeplan.core.workspace.records import RequestRecord


class _Question(Record):
    def fits(self, cases: int, draws: Collection[int]) -> bool:  # noqa: ARG002
        return not draws


class _Curve(_Question):
    factors: Sequence[float]

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return 1 in self.factors and 0 <= cases - len(self.factors) <= 1 and not draws


class _WhyNot(_Question):
    town: str
    by: int
    npv: float

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return cases == 2 and not draws


class _Scenarios(_Question):
    keys: Sequence[Annotated[str, Field(pattern="^[0-9]{1,20}$")]]

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return cases == len(self.keys) and not draws


class _Stress(_Question):
    draws: int = Field(ge=1, le=MOST_DRAWS)
    seconds: float = Field(gt=0)

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return cases == 1 and all(1 <= draw <= self.draws for draw in draws)


_QUESTIONS: dict[str, type[_Question]] = {
    "budget curve": _Curve,
    "why not": _WhyNot,
    "scenarios": _Scenarios,
    "stress": _Stress,
}


def is_whole(request: RequestRecord, draws: Collection[int]) -> bool:
    """Tell whether a run says what it was asked, and has the cases and draws for that."""
    try:
        question = _QUESTIONS.get(request.kind, _Question).model_validate(
            request.about, strict=True
        )
    except ValidationError:
        return False
    return question.fits(len(request.variants), draws)

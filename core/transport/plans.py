"""A transport plan is solved twice: as well as can be, and year by year as a yardstick."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from pipeplan.core.studies.study import Solve, Solved
from pipeplan.core.transport.outcome import FlowOutcome
from pipeplan.solver.settings import Settings

YARDSTICK_SHARE = 0.25  # of the time limit, on top of it


class Plans(NamedTuple):
    """The best plan, and the one that does not look ahead."""

    best: FlowOutcome
    yearly: FlowOutcome


class SolveTransport(Solve):
    """Its answer is the `Plans`."""

    def cases(self, case: Any) -> list[Any]:  # noqa: ANN401  # a FlowCase
        return [case, case]

    def is_yardstick(self, index: int) -> bool:
        return index > 0

    def settings_for(self, index: int, settings: Settings) -> Settings:
        if not self.is_yardstick(index):
            return settings
        seconds = YARDSTICK_SHARE * settings.time_limit_s
        return settings.model_copy(update={"engine": "myopic", "time_limit_s": seconds})

    def answer(self, solved: Solved) -> Plans:
        return Plans(*cast("Sequence[FlowOutcome]", solved.outcomes))

"""What a stress study says about pipe sizes."""

from pipeplan.core.base.words import chance, examples, money
from pipeplan.core.case.shortfalls import Shortfall, SizeWords
from pipeplan.core.studies.stress.commitment import Commitment
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.strain import MOST_GROWTH

MOST_LISTED = 10
TOO_SMALL = "Chance that pipes are too small"


def chance_of_failing(risk: Risk) -> float:
    """Return the share of the futures in which some pipe is too small."""
    return float((~risk.draws["holds"]).mean())


def pipes_in_words(risk: Risk) -> list[str]:
    """Say how often and where the sizes fail, and what that means for the NPVs."""
    if not risk.trial.chosen.case.instance.sizing:
        return []
    if not (share := chance_of_failing(risk)):
        return [f"Its pipes carry the peak in all of these futures. {_headroom(risk)}"]
    ((short, count),), words = risk.failures.most_common(1), _words(risk)
    return [
        (
            f"Its pipes keep their sizes, and are too small in {chance(share)} of the futures. "
            f"Most often it is the {_spot(words, short)} that falls short "
            f"({chance(count / len(risk.draws))}), at worst by {words.missing(short)}. "
            f"{_headroom(risk)}"
        ),
        (
            "Where the pipes are too small, the NPV is too high: it counts all demand as sold, and "
            f"nothing for strengthening the network. {_where_they_hold(risk)}"
            "For more room, fix those routes to a larger size, or plan with higher peaks."
        ),
    ]


def larger_in_words(commitment: Commitment) -> str:
    """Name the safe projects that the best plans of too many futures build in larger pipe."""
    doubtful = [
        f"{each.name} (in {chance(each.larger)} of the futures)"
        for each in commitment.projects
        if each.safe and not commitment.is_large_enough(each)
    ]
    if not doubtful:
        return ""
    return f"The size is less sure: the best plan lays larger pipe for {examples(doubtful)}."


def limit_rows(risk: Risk) -> list[tuple[str, float, str]]:
    """Return the weakest spots as rows of the table of limits."""
    words = _words(risk)
    return [
        (_spot(words, short), 100 * count / len(risk.draws), words.missing(short))
        for short, count in risk.failures.most_common(MOST_LISTED)
    ]


def _headroom(risk: Risk) -> str:
    if (found := risk.first_to_fail) is None:
        return f"They would carry {MOST_GROWTH:g} times the forecast."
    factor, short = found
    spot = _spot(_words(risk), short)
    if factor < 1.001:
        return f"With demand at all above the forecast everywhere, the {spot} fails first."
    return (
        f"They hold until demand everywhere is about {round(100 * (factor - 1), 1):g} % above the "
        f"forecast, when the {spot} fails first."
    )


def _where_they_hold(risk: Risk) -> str:
    if (held := risk.draws["plan_profit"][risk.draws["holds"]]).empty:
        return ""
    return f"In the other futures its mean is {money(held.mean(), risk.trial.chosen.currency)}. "


def _spot(words: SizeWords, short: Shortfall) -> str:
    if short.kind == "low_pressure":
        return f"pressure at {words.name(short.place)}"
    return f"capacity of {words.stretch(short.pipe)} ({short.size})"


def _words(risk: Risk) -> SizeWords:
    case = risk.trial.chosen.case
    return SizeWords(case.scenario, case.layout)

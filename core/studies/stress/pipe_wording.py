"""What a stress study says about pipe sizes."""

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import chance, examples, money
from pipeplan.core.case.shortfalls import Shortfall, SizeWords
from pipeplan.core.studies.stress.commitment import Commitment
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.strain import MOST_GROWTH

MOST_LISTED = 10
TOO_SMALL = marked("Chance that pipes are too small")


def chance_of_failing(risk: Risk) -> float:
    """Return the share of the futures in which some pipe is too small."""
    return float((~risk.draws["holds"]).mean())


def pipes_in_words(risk: Risk) -> list[str]:
    """Say how often and where the sizes fail, and what that means for the NPVs."""
    if not risk.trial.chosen.case.instance.sizing:
        return []
    if not (share := chance_of_failing(risk)):
        return [tr("Its pipes carry the peak in all of these futures.") + f" {_headroom(risk)}"]
    ((short, count),), words = risk.failures.most_common(1), _words(risk)
    fails = tr(
        "Its pipes keep their sizes, and are too small in {share} of the futures. Most often it "
        "is the {spot} that falls short ({often}), at worst by {missing}.",
        share=chance(share),
        spot=_spot(words, short),
        often=chance(count / len(risk.draws)),
        missing=words.missing(short),
    )
    caution = (
        tr(
            "Where the pipes are too small, the NPV is too high: it counts all demand as sold, "
            "and nothing for strengthening the network."
        ),
        _where_they_hold(risk),
        tr("For more room, fix those routes to a larger size, or plan with higher peaks."),
    )
    return [f"{fails} {_headroom(risk)}", " ".join(filter(None, caution))]


def larger_in_words(commitment: Commitment) -> str:
    """Name the safe projects that the best plans of too many futures build in larger pipe."""
    doubtful = [
        tr("{name} (in {share} of the futures)", name=each.name, share=chance(each.larger))
        for each in commitment.projects
        if each.safe and not commitment.is_large_enough(each)
    ]
    if not doubtful:
        return ""
    return tr(
        "The size is less sure: the best plan lays larger pipe for {names}.",
        names=examples(doubtful),
    )


def limit_rows(risk: Risk) -> list[tuple[str, float, str]]:
    """Return the weakest spots as rows of the table of limits."""
    words = _words(risk)
    return [
        (_spot(words, short), 100 * count / len(risk.draws), words.missing(short))
        for short, count in risk.failures.most_common(MOST_LISTED)
    ]


def _headroom(risk: Risk) -> str:
    if (found := risk.first_to_fail) is None:
        return tr("They would carry {factor:g} times the forecast.", factor=MOST_GROWTH)
    factor, short = found
    spot = _spot(_words(risk), short)
    if factor < 1.001:
        return tr(
            "With demand at all above the forecast everywhere, the {spot} fails first.", spot=spot
        )
    return tr(
        "They hold until demand everywhere is about {percent:g} % above the forecast, when the "
        "{spot} fails first.",
        percent=round(100 * (factor - 1), 1),
        spot=spot,
    )


def _where_they_hold(risk: Risk) -> str:
    if (held := risk.draws["plan_profit"][risk.draws["holds"]]).empty:
        return ""
    return tr(
        "In the other futures its mean is {amount}.",
        amount=money(held.mean(), risk.trial.chosen.currency),
    )


def _spot(words: SizeWords, short: Shortfall) -> str:
    if short.kind == "low_pressure":
        return tr("pressure at {name}", name=words.name(short.place))
    return tr("capacity of {pipe} ({size})", pipe=words.stretch(short.pipe), size=short.size)


def _words(risk: Risk) -> SizeWords:
    case = risk.trial.chosen.case
    return SizeWords(case.scenario, case.layout)

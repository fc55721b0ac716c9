"""What a scenario assumes of each of its segments, in words."""

from collections.abc import Iterator

from pipeplan.core.base.descriptions import descriptions
from pipeplan.core.base.language import local, tr
from pipeplan.core.base.words import lowered
from pipeplan.core.case.case import Case
from pipeplan.core.plan.assumption_rows import unit_of
from pipeplan.core.scenario.segments import Segment


def segment_assumptions(case: Case) -> Iterator[tuple[str, str]]:
    """Yield a title for each segment, and the figures that it has of its own."""
    scenario = case.scenario
    words = {
        "noun": case.network.noun,
        "currency": scenario.economics.currency,
        "peak": tr(scenario.peak_unit),
    }
    for segment in scenario.segments:
        said = []
        for key, value in segment.model_dump(exclude={"name"}, exclude_defaults=True).items():
            field, shown = descriptions(Segment)[key].worded(**words), value
            if key not in {"column", "first_year", "last_year"}:
                shown = local(f"{value * (100 if field.is_percentage else 1):,.12g}")
            said.append(f"{lowered(field.label)}: {shown} {unit_of(value, field)}".strip())
        title = tr("Segment {name}", name=segment.name)
        yield title, "; ".join(said) or tr("as for the rest")

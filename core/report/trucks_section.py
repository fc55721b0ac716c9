"""The report's section on trucks."""

from pipeplan.core.base.language import tr
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.truck_tables import BREAK_EVEN, trucks_in_words, trucks_table
from pipeplan.core.report.printing import Section


def truck_sections(outcome: Outcome) -> list[Section]:
    """Return it, or nothing for a scenario without trucks."""
    if not outcome.case.scenario.trucks:
        return []
    said = " ".join(trucks_in_words(outcome))
    if (table := trucks_table(outcome)).empty:
        return [Section(tr("Trucks"), [said])]
    remark = tr(BREAK_EVEN, noun=outcome.case.network.noun)
    return [Section(tr("Trucks"), [said, remark], table.drop(columns=["id", "loaded at"]))]

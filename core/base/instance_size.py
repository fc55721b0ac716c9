"""The counts that decide how much memory an instance takes, whichever file it comes from."""

from dataclasses import dataclass

from pipeplan.core.base import limits
from pipeplan.core.base.language import marked, tr

SMALLER = marked("Give a smaller graph.")
_FEWER = marked("Use fewer periods, or a smaller graph.")
_MERGE = marked("Remove or merge some.")


@dataclass(frozen=True)
class InstanceSize:
    """What is not known yet is left out, so that a check can come before the work."""

    nodes: int = 0
    links: int = 0
    periods: int = 1
    budgets: int = 0
    quotas: int = 0
    length_limits: int = 0
    sizes: int = 0
    without_figures: int = 0  # nodes for which the file has no revenue by period

    def measures(self) -> list[tuple[int, int, str, str]]:
        """List each limit, with the count that it applies to, a name for that and a cure."""
        cells = (self.nodes + self.links) * self.periods
        # A link's costs stand in the file, and so account for the memory of its two ends.
        unlinked = (self.without_figures - 2 * self.links) * self.periods
        # The solver holds a table of that many cells for each rule.
        rules = self.budgets + self.quotas + self.length_limits - limits.MOST_UNCOUNTED_RULES
        of_rules = tr(
            "nodes and links times periods times rules (the budgets, quotas and yearly lengths "
            "after the first {count})",
            count=limits.MOST_UNCOUNTED_RULES,
        )
        return [
            (limits.MOST_NODES, self.nodes, tr("nodes"), tr(SMALLER)),
            (limits.MOST_LINKS, self.links, tr("links"), tr(SMALLER)),
            (limits.MOST_RULES, self.budgets, tr("budgets"), tr(_MERGE)),
            (limits.MOST_RULES, self.quotas, tr("quotas"), tr(_MERGE)),
            (limits.MOST_SIZES, self.sizes, tr("sizes"), tr(_MERGE)),
            (limits.MOST_PERIOD_VALUES, cells, tr("nodes and links times periods"), tr(_FEWER)),
            (
                limits.MOST_PERIOD_VALUES,
                self.links * self.sizes,
                tr("links times sizes"),
                tr("Use fewer sizes or links."),
            ),
            (
                limits.MOST_UNLINKED_VALUES,
                unlinked,
                tr("unlinked nodes times periods"),
                tr("Remove the nodes that are on no link."),
            ),
            (limits.MOST_RULE_VALUES, cells * rules, of_rules, tr("Remove or merge some rules.")),
        ]

    def check(self, file: str) -> None:
        """Refuse a file whose instance would pass a limit."""
        for most, count, what, cure in self.measures():
            limits.refuse_above(most, count, what, file, cure)

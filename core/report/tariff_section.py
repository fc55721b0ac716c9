"""The part of the printed report that only a scenario with a tariff has."""

from typing import NamedTuple

from markupsafe import Markup

from pipeplan.core.figures.tariff_charts import tariff_svg
from pipeplan.core.plan import tariff_tables
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.tariff_words import tariff_in_words, tariff_method
from pipeplan.core.plan.tariffs import tariff_study
from pipeplan.core.report.printing import Printed, Printer

_UNPRINTED = ["volume without the plan", "volume with the plan", "change of the tariff"]
_SUMMED = "investment", "change of the tariff", "relative change", tariff_tables.CO2


class TariffSection(NamedTuple):
    """What the template prints."""

    said: list[str]
    chart: Markup
    years: Printed
    projects: Printed
    method: str


def tariff_section(printer: Printer, appraisal: Appraisal) -> TariffSection | None:
    """Return it, if there is a tariff."""
    if not (study := tariff_study(appraisal)):
        return None
    years, projects = tariff_tables.by_year(study), tariff_tables.by_project(study)
    years = years.drop(columns=_UNPRINTED).dropna(axis=1, how="all")
    if len(projects):
        projects = projects.replace("", None).dropna(axis=1, how="all")
    return TariffSection(
        tariff_in_words(study),
        tariff_svg(study),
        printer.printed(years),
        printer.printed(projects, _SUMMED),
        tariff_method(study),
    )

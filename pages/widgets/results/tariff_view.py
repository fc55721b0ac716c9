"""The Plan page's tab on the tariff."""

from functools import partial

import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.figures.tariff_charts import tariff_chart
from pipeplan.core.plan import tariff_tables
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tariff_words import tariff_in_words, tariff_method
from pipeplan.core.plan.tariffs import TariffStudy, tariff_study
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.outcomes import PLAIN
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.common.tables import offer_csv, show_table
from pipeplan.pages.widgets.common.tabs import View
from pipeplan.pages.widgets.inputs.tariff_form import TARIFF, tariff_form
from pipeplan.pages.widgets.results.report_sections import appraised


def tariff_tab(outcome: Outcome) -> dict[str, View]:
    """Return it, if the scenario now has a tariff."""
    return {marked("Tariff"): partial(_view, outcome)} if current().get(TARIFF) else {}


def _view(outcome: Outcome) -> None:
    if (fold := st.expander(tr("Today's figures"), key="tariff", on_change="rerun")).open:
        with fold:
            tariff_form()
    if study := tariff_study(appraised(outcome)):
        _answer(study)
    else:
        st.info(tr("Put today's figures right to see the tariff."))


def _answer(study: TariffStudy) -> None:
    answer, *more = map(literal, tariff_in_words(study))
    st.markdown(" ".join([f"**{answer}**", *more]))
    st.plotly_chart(tariff_chart(study), config=PLAIN)
    st.caption(literal(tariff_method(study)))
    st.subheader(tr("What each project does to the average tariff"))
    show_table(tariff_tables.by_project(study), "report_tariff_projects.csv", "plan")
    st.subheader(tr("The tariff of each year, with and without the plan"))
    show_table(tariff_tables.by_year(study), "report_tariff.csv", "plan")
    name = "report_tariff_project_years.csv"
    table = partial(tariff_tables.by_project_and_year, study)
    offer_csv(tr("Download {file_name}", file_name=name), table, name, "plan")

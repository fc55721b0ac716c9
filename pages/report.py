"""What to hand to the board."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.plan import summary
from pipeplan.core.plan.pipe_tables import pipes_in_words
from pipeplan.core.plan.supplies import capacity_warnings
from pipeplan.core.plan.tariff_words import tariff_in_brief
from pipeplan.core.plan.tax_words import named
from pipeplan.pages.widgets.common.messages import checked_case, literal, title_row
from pipeplan.pages.widgets.common.outcomes import show_verdict
from pipeplan.pages.widgets.common.runs import finished_outcomes
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.results import report_sections as sections
from pipeplan.pages.widgets.results.needed_sizes import show_needed_sizes

title_bar = title_row(tr("Report"))
if checked_case() and "plan" not in current().runs:
    st.info(tr("There is no plan to report on yet. Press **Solve** in the sidebar."))
if not (outcomes := finished_outcomes("plan", title=title_bar)):
    st.stop()
(outcome,) = outcomes
if outcome.result.plan is None:
    show_verdict(outcome)
    st.stop()

appraisal = sections.appraised(outcome)
figures = summary.headline(appraisal)
with st.container(horizontal=True, horizontal_alignment="distribute"):
    for name, hint in (
        ("NPV", sections.npv_hint(outcome)),
        ("Investment", None),
        ("IRR", tr("Internal rate of return: the discount rate at which the NPV would be zero.")),
        ("Payback year", tr("From the end of this year, the cash so far is never negative.")),
        ("Break-even margin", tr("The yearly margin per unit of demand at which the NPV is zero.")),
    ):
        title = named(name, outcome.case.scenario)
        st.metric(tr(title), literal(figures[title]), width="content", help=hint)
for warning in capacity_warnings(outcome):
    st.warning(literal(warning))
if locked := summary.locked_in_words(outcome):
    st.info(literal(locked), icon=":material/lock:")
show_needed_sizes(appraisal)
st.markdown(literal(summary.returns_in_words(appraisal)))
if tariff := tariff_in_brief(appraisal):
    st.markdown(literal(tariff))
if pipes := pipes_in_words(outcome):
    st.markdown(literal(pipes))
show_verdict(outcome)
sections.assumptions(appraisal)
sections.downloads(outcome)
sections.projects(appraisal)
sections.limits(outcome)

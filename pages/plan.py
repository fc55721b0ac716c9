"""What to build, and when."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.plan.summary import locked_in_words
from pipeplan.core.plan.supplies import capacity_warnings
from pipeplan.core.plan.tax_words import named
from pipeplan.core.report.exports import made, map_html, result_writers, zipped
from pipeplan.pages.widgets.common.downloads import AtTheClick, download
from pipeplan.pages.widgets.common.messages import checked_case, fold_warnings, literal, title_row
from pipeplan.pages.widgets.common.outcomes import show_verdict
from pipeplan.pages.widgets.common.runs import finished_outcomes, fruitless_run
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.results.needed_sizes import show_needed_sizes
from pipeplan.pages.widgets.results.plan_tabs import change_the_plan, plan_tabs
from pipeplan.pages.widgets.results.report_sections import appraisal_of, appraised, npv_hint
from pipeplan.pages.widgets.studies.why_not import map_or_answer

title = title_row(tr("Plan"))
# Messages come and go. In a container, they do not shift what follows, which would redraw it.
with st.container():
    if (case := checked_case()) and "plan" not in current().runs:
        st.info(tr("There is no plan yet. Press **Solve** in the sidebar."))
    if attempt := fruitless_run():
        show_verdict(attempt.outcomes[0])
        st.subheader(tr("The last plan that was found"))
    outcomes = finished_outcomes("plan", title=title)
if not outcomes:
    st.stop()
(outcome,) = outcomes
with title:
    fold_warnings(outcome.case.findings)
if outcome.result.plan is None:
    show_verdict(outcome)
    if (
        fold := st.expander(tr("Change what is required"), key="no_plan_edits", on_change="rerun")
    ).open:
        with fold:
            change_the_plan(case, None)
    st.stop()

with st.container(horizontal=True, horizontal_alignment="distribute"):
    for name, figure in outcome.headline.items():
        hint = npv_hint(outcome) if name == named("NPV", outcome.case.scenario) else None
        st.metric(tr(name), literal(figure), width="content", help=hint)
for warning in capacity_warnings(outcome):
    st.warning(literal(warning))
if locked := locked_in_words(outcome):
    st.info(literal(locked), icon=":material/lock:")
if not outcome.is_sized and current().get(("pipe_sizes",)):
    show_needed_sizes(appraised(outcome))
show_verdict(outcome)
map_or_answer(outcome)

plan_tabs(outcome, case)


def everything(now: AtTheClick) -> bytes:
    """Pack the files that the command writes."""
    appraisal = appraisal_of(outcome, now.inputs)
    return zipped(made(result_writers(outcome.case, outcome.result, now.handover, appraisal)))


with st.container(horizontal=True):
    download(
        tr("Download the map"), "map.html", lambda now: map_html(outcome, now.handover), "plan"
    )
    download(tr("Download everything"), "plan.zip", everything, "plan")

"""The one rule for whether an answer still holds, for the pages, the report and every file."""

from collections.abc import Mapping

from pipeplan.core.base.language import marked, tr
from pipeplan.core.studies.study import Circumstances
from pipeplan.core.workspace.editing.filing import only_filing_is_wrong
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.runs.run import Run

CHANGED = marked("The scenario has changed since this was made.")


def why_changed(run: Run, now: Inputs) -> str:
    """Say why a scenario is no longer the one that a run solved; or else give ""."""
    if not now.plans_alike(run.inputs):
        return tr(CHANGED)
    if run.built_as and run.built_as != now.fingerprint() and not only_filing_is_wrong(now):
        return tr("It is shown as it was made, but this release builds the network differently.")
    return ""


def why_out_of_date(run: Run, now: Inputs, runs: Mapping[str, Run]) -> str:
    """Say why a run no longer answers for a scenario with its latest runs; or else give ""."""
    if why := why_changed(run, now):
        return why
    plan = runs.get("plan")
    best = plan.results[0] if plan and not plan.running and now.plans_alike(plan.inputs) else None
    variants, first = [each.draft for each in run.variants], None if run.running else run.results[0]
    return run.study.why_outdated(Circumstances(run.inputs.draft, variants, first, now.draft, best))

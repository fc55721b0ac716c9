"""Results of a scenario that may come from a release with no choice of tie-ins."""

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.case import Case
from pipeplan.core.case.earlier import carried_over, earlier_case
from pipeplan.core.formats.result_file import as_given, check_result
from pipeplan.solver.result import Result, Verdict
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check

_EARLIER = marked(
    "It was checked on the routes of earlier releases, which drew them straight, and tied each "
    "{noun} from its centre to the nearest line only. Its bound holds for those routes alone."
)


def check_in_scenario(case: Case, name: str, content: bytes) -> tuple[Verdict, str]:
    """Check a result on today's routes, or else on the earlier ones. The text then says so."""
    if (verdict := check_result(case.instance, name, content)).valid:
        return verdict, ""
    earlier = _earlier(case)
    before = check_result(earlier.instance, name, content) if earlier else verdict
    if not earlier or len(before.violations) >= len(verdict.violations):
        return verdict, ""
    remark = tr(_EARLIER, noun=case.network.noun)
    if not before.valid:
        return before, remark
    today = _today(case, earlier, name, content)
    worth = (
        tr("On today's routes its profit is {profit:,.12g}.", profit=today.profit)
        if today
        else tr("On today's routes it cannot be built as it stands.")
    )
    return before, " ".join([remark, worth, tr("Solve again for the best plan on those.")])


def given_in_scenario(case: Case, name: str, content: bytes) -> Result:
    """Do as `as_given` does, also for a plan that is in the links of an earlier release."""
    try:
        return as_given(case.instance, name, content)
    except InputError:
        earlier = _earlier(case)
        fits = earlier and check_result(earlier.instance, name, content).valid
        if earlier and fits and (today := _today(case, earlier, name, content)):
            return today
        raise


def _earlier(case: Case) -> Case | None:
    """Return the earlier case, unless those releases would have refused the scenario."""
    try:
        return earlier_case(case)
    except InputError:  # such as for a street that only a further tie-in reaches
        return None


def _today(case: Case, earlier: Case, name: str, content: bytes) -> Result | None:
    plan = as_given(earlier.instance, name, content).plan
    plan = plan and carried_over(plan, earlier, case)
    if plan is None or not (verdict := check(case.instance, plan)).valid:
        return None
    return Result(Status.FEASIBLE, StopReason.FINISHED, "given", 0.0, plan, verdict.profit)

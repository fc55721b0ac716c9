"""Where a running solve of either problem stands, in words."""

from pipeplan.core.flows import wording as flow_wording
from pipeplan.core.flows.case import Transport
from pipeplan.core.report import wording
from pipeplan.core.subject import Solvable
from pipeplan.solver.status import Progress


def progress(problem: Solvable, news: Progress) -> str:
    """Speak of cost for transport flows, and else of NPV."""
    if isinstance(problem, Transport):
        return flow_wording.progress(news, flow_wording.currency_of(problem))
    return wording.progress(news, wording.currency_of(problem))

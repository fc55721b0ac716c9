"""What a solve does when an LP or MIP library fails."""

import pytest
from instances import document, exhaustive_optimum, instance_of, link, node, ringed_document

from pipeplan.solver.mip.highs import Envelope
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import LibraryError, SolverError, Status
from pipeplan.solver.steiner.bound.branching import Branching
from pipeplan.solver.steiner.proof import Proof
from pipeplan.solver.steiner.single.translation import applies
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import Tactics

SOURCE = node("s", existing=True)


def knapsack():
    """25 pays for two of the links, so 80 + 60. Prices alone add half of the third town's 20."""
    nodes = [SOURCE, node("a", 90), node("b", 70), node("c", 30), node("d", 20)]
    links = [link("s", name, 10) for name in "abcd"]
    return instance_of(document(1, nodes, links, budgets=[{"periods": [1], "limit": 25}]))


def fail_as_a_library(*_):
    raise LibraryError("The LP failed.")


@pytest.mark.parametrize("limit", [{"work_limit": 2000}, {"threads": 2}])
def test_auto_goes_on_to_prove_by_branching_when_its_mip_fails(limit, monkeypatch, caplog):
    monkeypatch.setattr(Proof, "_search", fail_as_a_library)
    stuck = Branching.stuck.fget  # it may branch only after the failure
    monkeypatch.setattr(Branching, "stuck", property(lambda own: not caplog.text or stuck(own)))

    result = solve(Job(knapsack(), Settings(gap=0, **limit)))

    assert (result.status, result.profit) == (Status.OPTIMAL, 140)
    assert "The LP failed. The solve goes on" in caplog.text


@pytest.mark.parametrize("engine", ["scip", "highs", "cbc", "gsec"])
def test_an_engine_that_was_asked_for_by_name_does_not_hide_its_failure(engine, monkeypatch):
    monkeypatch.setattr(Proof, "_search", fail_as_a_library)
    monkeypatch.setattr(Branching, "stuck", True)

    with pytest.raises(LibraryError, match="The LP failed"):
        solve(Job(knapsack(), Settings(engine=engine, gap=0)))


def test_one_period_with_no_limits_goes_on_too(monkeypatch, caplog):
    monkeypatch.setattr(Proof, "run", fail_as_a_library)
    data = ringed_document(2)
    data |= {"length_limits": [None] * data["periods"], "budgets": []}
    assert applies(instance_of(data))
    tactics = Tactics(reductions=False, ascent=False)

    result = solve(Job(instance_of(data), Settings(gap=0, work_limit=200), tactics=tactics))

    assert result.profit == pytest.approx(exhaustive_optimum(data))
    assert result.bound == pytest.approx(result.profit, rel=0.05)
    assert "The LP failed. The solve goes on" in caplog.text


def test_auto_does_not_go_on_after_a_false_bound(monkeypatch):
    monkeypatch.setattr(Proof, "run", lambda own, _: own.incumbent.tighten(100))
    monkeypatch.setattr(Branching, "stuck", True)

    with pytest.raises(SolverError, match="checked plan earns 140"):
        solve(Job(knapsack(), Settings(gap=0, work_limit=2000)))


@pytest.mark.parametrize(("step", "bound", "priced"), [("price", 170, 0), ("branch", 150, 1)])
def test_the_bound_so_far_stands_when_the_lp_of_the_prices_fails(
    step, bound, priced, monkeypatch, caplog
):
    """With no prices at all, every town pays: 80 + 60 + 20 + 10."""
    sound = getattr(Branching, step)

    def failing(*arguments):
        monkeypatch.setattr(Envelope, "lowest", fail_as_a_library)
        return sound(*arguments)

    monkeypatch.setattr(Branching, step, failing)

    result = solve(Job(knapsack(), Settings(engine="search", gap=0, work_limit=100)))

    assert (result.profit, result.bound, len(result.prices)) == (140, bound, priced)
    assert "The LP failed. The solve goes on" in caplog.text

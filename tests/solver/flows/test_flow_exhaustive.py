"""Every method against exhaustive search, and on larger instances against the whole MIP."""

import math
from typing import get_args

import pytest
from transport import least_cost, random_transport

from pipeplan.solver.flows import portfolio
from pipeplan.solver.flows.checker import check
from pipeplan.solver.flows.solve import Job, solve
from pipeplan.solver.flows.task import CutRule, Tactics
from pipeplan.solver.mip import libraries
from pipeplan.solver.mip.highs import Highs
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import LibraryError

LARGER = {"nodes": 6, "links": 16, "commodities": 6, "periods": 3}


def solved(instance, engine, *tactics):
    settings = Settings(engine=engine, gap=0, threads=1)
    return solve(Job(instance, settings, tactics=Tactics(*tactics)))


def assert_brackets(instance, result, optimum, *, exact):
    if optimum == math.inf:
        assert (result.status, result.plan) == ("infeasible", None)
        assert result.shortfalls
        return
    verdict = check(instance, result.plan)
    assert (verdict.violations, verdict.profit) == ((), result.profit)
    assert -result.bound <= optimum + 1e-6
    assert optimum <= -result.profit + 1e-6
    if exact:
        assert (result.status, -result.profit) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_every_engine_brackets_the_optimum(seed):
    instance = random_transport(seed, links=5)
    instance = instance.uncapacitated() if seed % 5 == 2 else instance
    optimum = least_cost(instance)

    for engine in "auto", "mip", "myopic", "select-and-time", "lagrange":
        assert_brackets(
            instance, solved(instance, engine), optimum, exact=engine in {"auto", "mip"}
        )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_every_kind_of_benders_cut_meets_the_whole_mip(seed, monkeypatch):
    instance = random_transport(seed, **LARGER).uncapacitated()
    optimum = -solved(instance, "mip").profit

    for kind in get_args(CutRule):
        for fractional in True, False:
            result = solved(instance, "benders", kind, fractional, False)
            assert_brackets(instance, result, optimum, exact=True)
    monkeypatch.setattr(libraries, "scip", lambda: None)
    assert_brackets(instance, solved(instance, "benders", "fsz", False, False), optimum, exact=True)
    assert_brackets(instance, solved(instance, "benders"), optimum, exact=True)


@pytest.mark.parametrize(("seed", "capacitated"), [(1, True), (4, True), (2, False), (7, False)])
@pytest.mark.slow
def test_ruling_out_openings_by_the_bound_keeps_the_optimum(seed, capacitated, monkeypatch):
    monkeypatch.setattr(portfolio, "TINY", 0)
    monkeypatch.setattr(portfolio, "IDLE_ROUNDS", 0)
    instance = random_transport(seed, **LARGER)
    instance = instance if capacitated else instance.uncapacitated()
    optimum = -solved(instance, "mip").profit

    assert_brackets(instance, solve(Job(instance, Settings(gap=0))), optimum, exact=True)


@pytest.mark.parametrize("tiny", [0, math.inf])
def test_auto_keeps_its_design_and_bound_when_the_mip_fails(tiny, monkeypatch, caplog):
    def fail(*_):
        raise LibraryError("The HiGHS solver failed: Unknown.")

    instance = random_transport(1, **LARGER)
    optimum = -solved(instance, "mip").profit
    monkeypatch.setattr(portfolio, "TINY", tiny)
    monkeypatch.setattr(portfolio, "IDLE_ROUNDS", 0)
    monkeypatch.setattr(portfolio.mip, "prove", fail)

    result = solve(Job(instance, Settings(gap=0, work_limit=50)))
    assert_brackets(instance, result, optimum, exact=False)
    assert "Unknown. The solve goes on" in caplog.text
    with pytest.raises(LibraryError):
        solved(instance, "mip")


def test_benders_goes_on_to_branch_when_its_first_lp_fails(monkeypatch):
    def fail(_):
        raise LibraryError("The HiGHS solver failed: Unknown.")

    instance = random_transport(0, **LARGER).uncapacitated()
    optimum = -solved(instance, "mip").profit
    monkeypatch.setattr(Highs, "relax", fail)

    assert_brackets(instance, solved(instance, "benders", "fsz", True, False), optimum, exact=True)

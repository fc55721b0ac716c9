"""The paper's recipe for giving a single-period instance a horizon.

docs/methods/flow-methods.md lists what the paper leaves open, and what is assumed here.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.options import Noise

SPREADS: dict[Noise, float] = {"low": 0.1, "high": 0.5}
LOWEST, HIGHEST = 0.5, 1.5  # the asymptotes of demand
RENT = 0.2  # of the single-period opening cost, for each period that is left


def extended(single: FlowInstance, periods: int, noise: Noise, seed: int) -> FlowInstance:
    """Let demand grow along a noisy logistic curve, and opening costs fall along a line."""
    period = np.arange(1, periods + 1)
    curve = LOWEST + (HIGHEST - LOWEST) * expit(period - periods / 2)
    spread, shape = SPREADS[noise], (len(single.commodity_ids), periods)
    luck = 1 + np.random.default_rng(seed).uniform(-spread, spread, shape)
    return replace(
        single,
        demand=(single.demand[:, :1] * curve * luck).round(),
        opening_cost=(single.opening_cost[:, :1] * RENT * period[::-1]).round(),
        weight=np.ones(periods),
    )

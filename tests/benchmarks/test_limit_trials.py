"""The benchmark of the limits leaves none out, and judges fairly."""

import sys

from pipeplan.benchmarks.large_layers import BEYOND_THE_CAP
from pipeplan.benchmarks.limits import TRIALS, names_the_limit
from pipeplan.benchmarks.watching import watched
from pipeplan.core.base import limits


def test_every_limit_has_a_trial_or_a_reason_for_having_none():
    covered = {trial.limit for trial in TRIALS.values()} | BEYOND_THE_CAP.keys()
    assert covered == {name for name in vars(limits) if name.startswith("MOST_")}


def test_another_limit_does_not_pass_for_the_one_that_is_tried():
    trial = TRIALS["nodes, instance"]
    assert names_the_limit(trial, "It has more than the limit of 2,000,000 nodes.")
    assert not names_the_limit(trial, "It has more than the limit of 20,000,000 nodes.")


def test_a_command_is_ended_at_the_cap_on_memory():
    holding = "import time; held = b'1' * 2**26; time.sleep(600)"
    run = watched([sys.executable, "-c", holding], most_mb=50)
    assert run.status is None
    assert run.peak_mb > 50

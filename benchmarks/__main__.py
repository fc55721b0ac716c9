"""Run one benchmark, and print its tables."""

import argparse
import os
import sys
from pathlib import Path

from pipeplan.benchmarks import (
    dashboard,
    durability,
    ground,
    held_out,
    large_links,
    limits,
    proofs,
    quality,
    reading,
    relaxations,
    single_period,
    sizes,
    speed,
    streets,
    stress,
    transport,
    whole,
    why_not,
)
from pipeplan.core.base.variables import SCHEDULER_VARIABLE
from pipeplan.solver.steiner.preparation import KERNELS

BENCHMARKS = {
    each.__name__: each
    for each in (
        whole.first_plan,
        whole.commands,
        whole.country_gaps,
        whole.whole_city,
        why_not.why_not,
        held_out.held_out,
        quality.published,
        quality.baselines,
        proofs.proven,
        proofs.unproven,
        proofs.engines,
        proofs.ablations,
        proofs.complete,
        relaxations.relaxations,
        single_period.dense,
        single_period.optima,
        single_period.packages,
        sizes.sizes,
        sizes.sizes_held_out,
        sizes.size_bounds,
        sizes.size_commands,
        speed.country,
        speed.scaling,
        speed.stopping,
        streets.streets,
        streets.cities,
        ground.ground,
        reading.reading,
        limits.limits,
        stress.stress,
        transport.flows,
        large_links.large_links,
        transport.flow_bounds,
        transport.flow_variants,
        transport.flow_example,
        transport.flow_stopping,
        dashboard.dashboard,
        durability.kills,
        durability.crowd,
    )
}


def main() -> None:
    """Read the arguments, and run."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=BENCHMARKS)
    parser.add_argument("--data", type=Path, default=Path("data"), help="the public data sets")
    parser.add_argument("--out", type=Path, default=Path("build/benchmarks"), help="kept results")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler")
    arguments = parser.parse_args()
    if arguments.scheduler:
        os.environ[SCHEDULER_VARIABLE] = arguments.scheduler
    KERNELS.compile_to_cache()
    for table in BENCHMARKS[arguments.name](arguments.data, arguments.out):
        sys.stdout.write(table.to_string() + "\n\n")


if __name__ == "__main__":
    main()

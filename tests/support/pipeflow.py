"""Solve some files as an engineer would, and print the results. See `make pandapipes`."""

import json
import sys

import pandapipes


def solved(path):
    net = pandapipes.from_json(path)
    pandapipes.pipeflow(net)
    bars, pipes = net.res_junction["p_bar"], net.pipe["name"]
    return {
        "town_bar": dict(zip(net.sink["town"], bars[net.sink["junction"]], strict=True)),
        "end_bar": dict(zip(pipes, net.res_pipe["p_to_bar"], strict=True)),
        "kg_s": dict(zip(pipes, net.res_pipe["mdot_from_kg_per_s"], strict=True)),
        "supplies": len(net.ext_grid),
    }


json.dump([solved(path) for path in sys.argv[1:]], sys.stdout)

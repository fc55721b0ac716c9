"""Recompute the load, pressure and size of every pipe of a plan, from the instance alone."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pipeplan.solver.result import Breach, Plan
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.instance import Instance, Sizing

SUPPLY = -1  # in place of the pipe before one that leaves the supply


@dataclass(slots=True)
class Pipe:
    """A link of a plan, or a pipe that is laid already, as the fluid runs through it."""

    link: int | None  # its position; None if it is laid already
    start: int
    end: int
    km: float
    size: int | None  # None for a length of zero, or while the plan names none
    before: int = SUPPLY  # the position of the pipe that feeds it
    first: int = 0  # that of the pipe by which its branch leaves the supply
    peaks: float = 0.0  # summed over the nodes beyond it
    largest: float = 0.0
    count: int = 0  # of the nodes beyond it that have a peak
    load: float = 0.0
    level_km: float = 0.0  # the length at height 0 that has the same friction
    climb: float = 0.0  # the loss by the heights of its ends
    loss: float = 0.0  # from the supply to its end


def pipes_of(instance: Instance, sizing: Sizing, plan: Plan) -> list[Pipe]:
    """List the pipes of a plan that is a tree, each after the one that feeds it."""
    pipes = _from_the_supply(instance, sizing, plan)
    peaks = sizing.peak[[pipe.end for pipe in pipes]].tolist()
    for pipe, peak in zip(reversed(pipes), reversed(peaks), strict=True):
        pipe.peaks, pipe.count = pipe.peaks + peak, pipe.count + (peak > 0)
        pipe.largest = max(pipe.largest, peak)
        together = sizing.simultaneity + (1 - sizing.simultaneity) / max(pipe.count, 1)
        pipe.load = max(pipe.peaks * together, pipe.largest)
        if pipe.before != SUPPLY:
            feed = pipes[pipe.before]
            feed.peaks, feed.count = feed.peaks + pipe.peaks, feed.count + pipe.count
            feed.largest = max(feed.largest, pipe.largest)
    if fluid := sizing.fluid:
        bores = [math.inf if p.size is None else sizing.sizes[p.size].inner_mm for p in pipes]
        real, own = np.isfinite(np.array(bores, dtype=float)), np.zeros(len(pipes))
        loads, lengths = np.reshape([(pipe.load, pipe.km) for pipe in pipes], (-1, 2)).T
        start, end = sizing.height[[p.start for p in pipes]], sizing.height[[p.end for p in pipes]]
        lengths = lengths * fluid.stretch(start, end)
        own[real] = fluid.loss_per_km(np.array(bores)[real], loads[real]) * lengths[real]
        is_first = [pipe.before == SUPPLY for pipe in pipes]
        heads = fluid.head(start, sizing.supply_bars[[pipe.start for pipe in pipes]])
        climbs = fluid.lift(end) - np.where(is_first, heads, fluid.lift(start))
        rows = np.column_stack([lengths, climbs, own + climbs]).tolist()
        for pipe, (km, climb, loss) in zip(pipes, rows, strict=True):
            pipe.level_km, pipe.climb = km, climb
            pipe.loss = loss + (0.0 if pipe.before == SUPPLY else pipes[pipe.before].loss)
    return pipes


def _from_the_supply(instance: Instance, sizing: Sizing, plan: Plan) -> list[Pipe]:
    # Plain tuples, since each link is listed both ways and only one becomes a pipe.
    leaving: dict[int, list[tuple[int | None, int, int, float, int | None]]] = defaultdict(list)
    sizes, existing = sizing.size_index, set(np.flatnonzero(instance.existing).tolist())
    for laid in sizing.laid:
        start, end = instance.node_index[laid.start], instance.node_index[laid.end]
        size = None if laid.size is None else sizes[laid.size]
        leaving[start].append((None, start, end, laid.km, size))
    links = [instance.link_index[name] for name in plan.links]
    columns = *instance.ends[links].T.tolist(), sizing.km[links].tolist()
    for name, link, one, other, km in zip(plan.links, links, *columns, strict=True):
        size = sizes[plan.sizes[name]] if name in plan.sizes else None
        if other not in existing:
            leaving[one].append((link, one, other, km, size))
        if one not in existing:
            leaving[other].append((link, other, one, km, size))
    supplies = existing - {instance.node_index[laid.end] for laid in sizing.laid}
    pipes = [Pipe(*way) for node in leaving if node in supplies for way in leaving[node]]
    for position, pipe in enumerate(pipes):  # the list grows meanwhile
        pipe.first = position if pipe.before == SUPPLY else pipes[pipe.before].first
        onward = (way for way in leaving.pop(pipe.end, ()) if way[0] is None or way[0] != pipe.link)
        pipes.extend(Pipe(*way, before=position) for way in onward)
    return pipes


def misnamed(instance: Instance, plan: Plan) -> Iterator[Breach]:
    """Name each size that is missing, unknown or not to be had: such a plan has no price."""
    sizing = instance.sizing
    for name in plan.sizes:
        if sizing is None or name not in plan.links:
            reason = "it is not built" if sizing else "the instance has no sizes"
            yield Breach(f'Link "{name}" has a size, but {reason}.')
    if sizing is None:
        return
    sizes, names = sizing.size_index, [name for name in plan.links if name in instance.link_index]
    links = [instance.link_index[name] for name in names]
    for name, link, km in zip(names, links, sizing.km[links].tolist(), strict=True):
        if (size := plan.sizes.get(name)) is None:
            if km > 0:
                yield Breach(f'Link "{name}" is built, but has no size.')
        elif km == 0:
            yield Breach(f'Link "{name}" has a size, but no length.')
        elif size not in sizes:
            yield Breach(f'Link "{name}" has the size "{size}", which is not in the instance.')
        elif math.isnan(sizing.surcharge[link, sizes[size]]):
            text = f'Link "{name}" may not have the size "{size}".'
            yield Breach(text, "wrong_size", (name, size))


def undersized(instance: Instance, sizing: Sizing, plan: Plan) -> Iterator[Breach]:
    """Name each pipe that is over its capacity, and each place at which the pressure gives out.

    A branch that is laid already is judged only if the plan adds to it. It must then also hold as
    it is, though with simultaneity one more small peak may lower its load.
    """
    pipes = pipes_of(instance, sizing, plan)
    touched = {pipes[pipe.first].end for pipe in pipes if pipe.link is not None}
    found = list(_short(instance, sizing, pipes, touched))
    if not found and sizing.laid and sizing.simultaneity < 1:
        return _short(instance, sizing, pipes_of(instance, sizing, Plan()), touched)
    return iter(found)


def _short(
    instance: Instance, sizing: Sizing, pipes: list[Pipe], branches: set[int]
) -> Iterator[Breach]:
    """Judge some branches, each given by the end of its first pipe."""
    fluid, names = sizing.fluid, instance.node_ids
    most = fluid.most_loss * (1 + LIMIT_TOLERANCE) if fluid else math.inf
    for pipe in (pipe for pipe in pipes if pipes[pipe.first].end in branches):
        size = None if pipe.size is None else sizing.sizes[pipe.size]
        if size and pipe.load > size.capacity * (1 + LIMIT_TOLERANCE):
            link = "" if pipe.link is None else instance.link_ids[pipe.link]
            subject = f'Link "{link}"' if link else f'The laid pipe to "{names[pipe.end]}"'
            text = (
                f"{subject} carries {pipe.load:,.10g}, over the capacity of "
                f'{size.capacity:,.10g} of its size "{size.name}".'
            )
            yield Breach(text, "overloaded", (link, names[pipe.end], pipe.load, size.name))
        if (
            fluid
            and pipe.loss > most
            and (pipe.before == SUPPLY or pipes[pipe.before].loss <= most)
        ):
            bar = fluid.bar_after(pipe.loss, sizing.height[pipe.end])
            text = (
                f'Node "{names[pipe.end]}" is at {bar:,.6g} bar, under the minimum of '
                f"{fluid.min_bar:,.6g}."
            )
            yield Breach(text, "low_pressure", (names[pipe.end], bar))

"""Which feed each piece of work in the locked years belongs to."""

from collections.abc import Hashable, Sequence

import numpy as np

from pipeplan.core.base.geodesy import distance_km
from pipeplan.core.case.supply.feeds import Feed
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.rules import Built
from pipeplan.solver.on_demand import nx


def feeds_of_work(built: Built | None, network: Network, feeds: Sequence[Feed]) -> list[Feed]:
    """Return that of each of the network's `done`: as stated, or else where its pipes lead."""
    if built is None:
        return []
    by_key = {feed.key: feed for feed in reversed(feeds)}
    joined: nx.utils.UnionFind[Hashable] = nx.utils.UnionFind()
    for number, work in enumerate(network.done):
        joined.union(("work", number), *work.reached)
    for number, stretch in enumerate(built.routes):  # stages meet where there is no place
        joined.union(("work", number), tuple(stretch.path[0]), tuple(stretch.path[-1]))
    pieces = [joined["work", number] for number in range(len(network.done))]

    feed_of: dict[Hashable, Feed] = {}
    for piece, work in zip(pieces, network.done, strict=True):
        if work.source in by_key:
            feed_of.setdefault(piece, by_key[work.source])
    # A pipe may pass a site without opening it, so a supply that is there anyway goes first.
    tapped = {work.places[0] for work in network.done if len(work.places) == 1}
    for feed in sorted(feeds, key=lambda each: (tapped.isdisjoint(each.places), each.has_gate)):
        for place in feed.places:
            feed_of.setdefault(joined[place], feed)
    lonlat = network.places[["lon", "lat"]].to_numpy(dtype=float)
    outlets = [(place, feed) for feed in feeds for place in feed.places]
    spots = lonlat[[place for place, _ in outlets]]
    for piece, work in zip(pieces, network.done, strict=True):
        if piece not in feed_of and (places := work.reached or work.places):
            apart = distance_km(np.broadcast_to(lonlat[places[0]], spots.shape), spots)
            feed_of[piece] = outlets[int(apart.argmin())][1]
    return [  # a town that has left the layer is nowhere, and draws nothing
        by_key.get(work.source) or feed_of.get(piece, feeds[0])
        for piece, work in zip(pieces, network.done, strict=True)
    ]

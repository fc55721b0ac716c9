"""Pick the few tie-ins of a place that are worth offering, of the many that are within reach.

A table of ties has the `site`, its `wall` and the `foot` on the plane, the `metres` between those
two, and the `way` in metres from the supply to the foot. A new one has its `segment` and `along`.
"""

import numpy as np
import pandas as pd
import shapely

from pipeplan.core.network.neighbours import SKEW
from pipeplan.core.network.outlines import Outlines
from pipeplan.core.network.terrain import Ground
from pipeplan.core.network.tie_targets import Targets, as_complex, as_points
from pipeplan.solver.arrays import Bools, Floats, Ints

NEAR = 1.2, 2.0  # another side is offered up to so many times the nearest tie-in, plus metres
WIDE = 3.0, 10.0  # likewise a short cut, or another side where the first is `lonely`
SHORT_CUT = 3  # its way from the supply is shorter by this many times the gap between the feet
SHORTER = 0.8, -1.0  # on the same side, another must be as short as this
MOST_FURTHER = 2
MOST_PIECES = 4  # that a source is tied to, besides the longest
AS_NEAR_M = 0.5  # a wall along a street is met opposite the centre, and not at either corner
_ROUNDS = 4
_BATCH = 10_000  # sites


class Chooser:
    """Chooses among some targets.

    `to_place` has the metres from the supply to each place, and `lonely` those of the main on the
    way that few other towns need.
    """

    def __init__(self, targets: Targets, outlines: Outlines, ground: Ground, reach: Floats) -> None:
        self.targets, self.to_place = targets, np.zeros(len(reach))
        self.lonely = np.zeros(len(reach))
        self._outlines, self._ground, self._reach = outlines, ground, reach

    def to_each_piece(self, sites: Ints, piece: Ints, wanted: Bools) -> pd.DataFrame:
        """Tie sources to the nearest `wanted` pieces that they do not reach, and the longest."""
        targets = self.targets
        site, segment = self._within(sites, self._reach[sites], shapely.STRtree(targets.shapes))
        ties, of_target = self._measured(site, segment), piece[targets.table["start"]]
        ties = ties.assign(piece=of_target[targets.target[ties["segment"]]])
        ties = ties.drop_duplicates(["site", "piece"])
        length = pd.Series(np.bincount(of_target, targets.metres)[ties["piece"]], ties.index)
        longest = length == length.groupby(ties["site"]).transform("max")
        is_wanted = pd.Series(wanted[ties["piece"]], ties.index)
        nearest = is_wanted & (is_wanted.groupby(ties["site"]).cumsum() <= MOST_PIECES)
        ties = ties[(longest | nearest) & (ties["piece"] != piece[ties["site"]])]
        return ties.drop(columns="piece")

    def choose(
        self, sites: Ints, among: Bools, known: pd.DataFrame, *, several: bool = True
    ) -> list[pd.DataFrame]:
        """Give sites the nearest of some segments if they have no `known` tie, and alternatives."""
        if not (len(sites) and among.any()):
            return []
        segments = np.flatnonzero(among)
        tree, chosen = shapely.STRtree(self.targets.shapes[segments]), []
        for batch in np.array_split(sites, 1 + len(sites) // _BATCH):
            own = known[known["site"].isin(batch)].sort_values("metres")
            nearest = own.drop_duplicates("site").set_index("site").reindex(batch).reset_index()
            metres = nearest["metres"].to_numpy(dtype=float, copy=True)
            lacking = np.flatnonzero(np.isnan(metres))
            (found, _), apart = tree.query_nearest(
                self._outlines.shapes(batch[lacking]), self._reach.max(), return_distance=True
            )
            metres[lacking[found]] = apart
            radius = np.minimum(_times(metres, WIDE), self._reach[batch])
            if len(self._ground.walls):  # the nearest may be cut off
                radius[lacking] = self._reach[batch[lacking]]
            site, segment = self._within(batch, radius, tree)
            row, segment = np.searchsorted(batch, site), segments[segment]
            near = np.where(self.lonely[batch] > radius, radius, _times(metres, NEAR)) * several
            likely = self._likely(segment, nearest.assign(near=near), row)
            ties = self._measured(site[likely], segment[likely])
            row = np.searchsorted(batch, ties["site"])
            ties = ties.assign(near=ties["metres"] <= near[row])[ties["metres"] <= radius[row]]
            chosen += self._in_turn(ties, own)
        return chosen

    def _within(self, sites: Ints, radius: Floats, tree: shapely.STRtree) -> tuple[Ints, Ints]:
        centres, half = as_points(self._outlines.centre[sites]).T, self._outlines.radius[sites]
        half = half + radius
        row, segment = tree.query(shapely.box(*(centres - half), *(centres + half)))
        return sites[row], segment

    def _likely(self, segments: Ints, nearest: pd.DataFrame, row: Ints) -> Bools:
        """Rule most segments out by the building's centre, as its outline is slow to measure."""
        targets, outlines = self.targets, self._outlines
        site, foot, metres, way, near = (
            nearest[key].to_numpy()[row] for key in ("site", "foot", "metres", "way", "near")
        )
        along = targets.along(segments, outlines.centre[site])
        spots, radius = targets.spots(segments, along), outlines.radius[site]
        least = np.abs(spots - outlines.centre[site]) - radius
        heading = self._headings(nearest)[row]
        beyond = np.minimum(
            *(((end[segments] - foot) / heading).real for end in (targets.first, targets.last))
        )
        with np.errstate(invalid="ignore"):  # where no supply comes, there is no short cut
            saved = way - targets.ways(segments, along, self.to_place)
        return np.asarray(
            np.isnan(metres)
            | (least < _times(metres, SHORTER))
            | ((least <= near) & (beyond < -metres / 2))
            | (saved > SHORT_CUT * np.abs(spots - foot) + 1)
        )

    def _measured(self, sites: Ints, segments: Ints) -> pd.DataFrame:
        """List the shortest tie of each pair that is within reach, the shortest first."""
        targets, outlines = self.targets, self._outlines
        centres = outlines.centre[sites]
        along = targets.along(segments, centres)
        feet = targets.spots(segments, along)
        walls, drawn = outlines.walls(sites, feet), np.flatnonzero(outlines.is_drawn[sites])
        # Mostly it is plain that no part of the segment is nearer: all of it lies beyond the foot.
        heading = np.exp(1j * np.angle((feet - walls)[drawn]))
        ends = ((end[segments[drawn]] / heading).real for end in (targets.first, targets.last))
        least = np.minimum(*ends) - outlines.depth(sites[drawn], heading)
        drawn = drawn[least < np.abs(feet - walls)[drawn] - AS_NEAR_M]
        wall, foot = outlines.nearest(sites[drawn], targets.shapes[segments[drawn]]).T
        nearer = np.abs(foot - wall) < np.abs(feet - walls)[drawn] - AS_NEAR_M
        moved = drawn[nearer]
        walls[moved], feet[moved] = wall[nearer], foot[nearer]
        along[moved] = targets.along(segments[moved], feet[moved])
        metres, way = np.abs(feet - walls), targets.ways(segments, along, self.to_place)
        ties = pd.DataFrame({"site": sites, "wall": walls, "foot": feet, "metres": metres})
        ties = ties.assign(way=way, segment=segments, along=along)
        order = np.argsort(metres + 0.1 * np.abs(feet - centres - 1e-2 * as_complex(SKEW)))
        return ties.take(order[(metres <= self._reach[sites])[order]])

    def _in_turn(self, ties: pd.DataFrame, known: pd.DataFrame) -> list[pd.DataFrame]:
        """Take each site's shortest tie that differs from those it has, and so on."""
        chosen, last = [], known
        is_tied = np.isin(np.arange(len(self._reach)), known["site"])
        count = np.zeros(len(is_tied), dtype=np.int64)
        for _ in range(_ROUNDS):
            ties = ties[~ties.index.isin(self._alike(ties, last, is_tied))]
            last = ties[count[ties["site"]] < MOST_FURTHER].drop_duplicates("site")
            if last.empty:
                break
            chosen.append(last[self._are_clear(last, is_tied[last["site"]])].drop(columns="near"))
            sites = chosen[-1]["site"].to_numpy()
            count[sites] += is_tied[sites]
            is_tied[sites] = True
            ties = ties.drop(last.index)
        return chosen

    def _alike(self, ties: pd.DataFrame, others: pd.DataFrame, is_tied: Bools) -> "pd.Series[int]":
        """List the ties that offer nothing over one of the others."""
        others = others[["site", "foot", "metres", "way"]].assign(heading=self._headings(others))
        pairs = ties.reset_index().merge(others, on="site", suffixes=("", "_other"))
        gap = (pairs["foot"] - pairs["foot_other"]).to_numpy()
        metres = pairs["metres_other"].to_numpy()
        # The other's own street lies as far that way as its foot, however slanting the tie is.
        aside = (gap / pairs["heading"].to_numpy()).real < -np.maximum(metres / 2, 1)
        differs = aside & (pairs["near"] | ~is_tied[pairs["site"]])
        differs |= pairs["metres"] < _times(metres, SHORTER)
        differs |= pairs["way_other"] - pairs["way"] > SHORT_CUT * np.abs(gap) + 1
        return pairs["index"][~differs]

    def _headings(self, ties: pd.DataFrame) -> np.ndarray:
        """Return the direction of each tie; from the centre, where its line touches the outline."""
        foot = ties["foot"].to_numpy(dtype=complex)
        step = foot - ties["wall"].to_numpy(dtype=complex)
        step += 1e-3 * (foot - self._outlines.centre[ties["site"]])
        return np.asarray(np.exp(1j * np.angle(np.nan_to_num(step))))

    def _are_clear(self, ties: pd.DataFrame, optional: Bools) -> Bools:
        """Tell which ties to offer: an only one may go round a no-go area, or through a house."""
        site, wall, foot = (ties[key].to_numpy() for key in ("site", "wall", "foot"))
        clear, ground = ~(optional & self._outlines.in_the_way(site, wall, foot)), self._ground
        if len(ground.walls):
            ends = ground.plane.lonlat(as_points(np.column_stack([foot, wall]).ravel()))
            ends = ends.reshape(-1, 2, 2)
            clear &= ~(optional & ground.obstructed(ends))
            clear[~optional] = [path is not None for path in ground.paths(ends[~optional])]
        return np.asarray(clear)


def _times(metres: Floats, rule: tuple[float, float]) -> Floats:
    return metres * rule[0] + rule[1]

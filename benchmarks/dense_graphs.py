"""Small graphs with many alike links, after the PUC series: reductions hardly shrink them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product

import numpy as np

Graph = tuple[list[tuple[int, int]], list[bool]]  # the links, and which nodes have a prize


def _words(letters: int, length: int, share: float, rng: np.random.Generator) -> Graph:
    """Link the words that differ in one place: a hypercube, or the graph of a covering code."""
    words = list(product(range(letters), repeat=length))
    pairs = combinations(range(len(words)), 2)
    links = [(a, b) for a, b in pairs if sum(map(int.__ne__, words[a], words[b])) == 1]
    return links, (rng.permutation(len(words)) < share * len(words)).tolist()


def _even_corners(dimensions: int, rng: np.random.Generator) -> Graph:
    """Put prizes on every other corner of a hypercube, so that no two of them are linked."""
    links, _ = _words(2, dimensions, 0, rng)
    return links, [corner.bit_count() % 2 == 0 for corner in range(2**dimensions)]


def _bipartite(towns: int, junctions: int, rng: np.random.Generator) -> Graph:
    """Link each town to five junctions: set cover in disguise."""
    chosen = [rng.choice(junctions, 5, replace=False).tolist() for _ in range(towns)]
    links = [(town, towns + each) for town in range(towns) for each in chosen[town]]
    return links, [node < towns for node in range(towns + junctions)]


def _grid(side: int, _: np.random.Generator) -> Graph:
    """Put prizes on the black squares of a board."""
    nodes = range(side * side)
    links = [(node, node + 1) for node in nodes if (node + 1) % side]
    links += [(node, node + side) for node in nodes[:-side]]
    return links, [sum(divmod(node, side)) % 2 == 0 for node in nodes]


# Each with its largest prize. Where few nodes have one, it must pay for several links.
FAMILIES: dict[str, tuple[Callable[[np.random.Generator], Graph], int]] = {
    "5-cube, even corners": (partial(_even_corners, 5), 200),
    "6-cube, even corners": (partial(_even_corners, 6), 200),
    "6-cube, even corners, richer": (partial(_even_corners, 6), 400),
    "6-cube, even corners, richest": (partial(_even_corners, 6), 10_000),
    "7-cube, even corners": (partial(_even_corners, 7), 200),
    "7-cube, even corners, richer": (partial(_even_corners, 7), 300),
    "7-cube, half": (partial(_words, 2, 7, 0.5), 200),
    "7-cube, all": (partial(_words, 2, 7, 1), 200),
    "code, 64 nodes": (partial(_words, 4, 3, 1 / 8), 600),
    "code, 243 nodes": (partial(_words, 3, 5, 1 / 9), 1000),
    "bipartite, 150 nodes": (partial(_bipartite, 100, 50), 300),
    "complete, 60 nodes": (partial(_words, 60, 1, 0.5), 200),
    "grid, 100 nodes": (partial(_grid, 10), 1000),
}


@dataclass(frozen=True)
class Dense:
    """One graph with costs of 100 to 110. The seed's last bits pick a root, and fractions."""

    family: str
    seed: int

    def stp(self) -> str:
        """Return its file."""
        rng, (draw, most) = np.random.default_rng(self.seed), FAMILIES[self.family]
        links, has_prize = draw(rng)
        digits, towns = 3 * (self.seed >> 1 & 1), np.flatnonzero(has_prize) + 1
        costs, prizes = rng.uniform(100, 110, len(links)), rng.uniform(1, most, len(towns))
        lines = ["SECTION Graph", f"Nodes {len(has_prize)}", f"Edges {len(links)}"]
        lines += [
            f"E {a + 1} {b + 1} {c:.{digits}f}" for (a, b), c in zip(links, costs, strict=True)
        ]
        lines += ["END", "SECTION Terminals", f"Terminals {len(towns)}"]
        lines += [f"RootP {towns[0]}"] * (self.seed & 1)
        lines += [
            f"TP {town} {prize:.{digits}f}" for town, prize in zip(towns, prizes, strict=True)
        ]
        return "\n".join([*lines, "END", "EOF", ""])

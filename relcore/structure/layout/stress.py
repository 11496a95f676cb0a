"""A mesh unfolded so that distances on the page follow distances in links.

Stress majorization (Gansner, Koren and North, 2004), started from classical scaling.
"""

from statistics import median

import numpy as np

from relcore.arrays import Floats
from relcore.structure.layout.layout_graph import LayoutGraph, Place

_ROUNDS = 60
_SQUARE = 0.8
"""How nearly the links must run at right angles for the drawing to be set square to the page."""


def unfolded(graph: LayoutGraph) -> list[Place]:
    hops = np.array([graph.hops_from([node]) for node in range(graph.size)], dtype=float)
    apart = hops == graph.size
    hops[apart] = hops[~apart].max() + 1
    points = _majorized(hops, _classical_scaling(hops)) @ np.array([1, 1j])
    first, second = np.array(list(graph.pairs)).T
    flow = points[graph.sinks].mean() - points[graph.sources].mean()
    points *= np.exp(-1j * np.angle(flow))
    squareness = np.exp(4j * np.angle(points[second] - points[first])).mean()
    if abs(squareness) > _SQUARE:
        points *= np.exp(-1j * np.angle(squareness) / 4)
    if points[graph.sources].mean().imag > points[graph.sinks].mean().imag:
        points = points.conj()
    room = median(
        gap + (graph.widths[a] + graph.widths[b]) / 2 for (a, b), gap in graph.pairs.items()
    )
    points /= np.median(np.abs(points[second] - points[first]))
    # Names are wider than they are high, and so is a screen.
    across, down = 1.1 * max(room, 90), max(0.6 * room, 1.1 * graph.row)
    return [(point.real * across, point.imag * down) for point in points.tolist()]


def _classical_scaling(hops: Floats) -> Floats:
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    # Nodes with the same neighbours start on one spot, and need a nudge to part.
    nudge = np.random.default_rng(0).normal(scale=0.01, size=(len(hops), 2))
    return vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + nudge


def _majorized(hops: Floats, points: Floats) -> Floats:
    pull = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    weights = pull**2
    solve = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(hops))
    for _ in range(_ROUNDS):
        x, y = points.T
        push = pull / np.sqrt((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2 + 1e-18)
        points = solve @ (push.sum(axis=1)[:, None] * points - push @ points)
    return points

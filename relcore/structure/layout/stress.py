"""A layout in which the distance between two nodes follows the number of links between them.

It uses stress majorization (Gansner, Koren and North, 2004), started from classical scaling. The
cost is cubic in the number of nodes.
"""

from statistics import median

import numpy as np

from relcore.arrays import Floats
from relcore.structure.layout.layout_graph import LayoutGraph, Position

_ROUNDS = 60
_SQUARENESS_TO_ALIGN = 0.8
"""If the links are this close to a square grid, it is rotated to align with the page."""


def stress_layout(graph: LayoutGraph) -> list[Position]:
    hops = np.array([graph.hops_from([node]) for node in range(graph.size)], dtype=float)
    disconnected = hops == graph.size
    hops[disconnected] = hops[~disconnected].max() + 1
    points = _majorized(hops, _classical_scaling(hops)) @ np.array([1, 1j])
    first, second = np.array(list(graph.pairs)).T
    # Rotate the drawing so that the sinks are to the right of the sources.
    flow = points[graph.sinks].mean() - points[graph.sources].mean()
    points *= np.exp(-1j * np.angle(flow))
    squareness = np.exp(4j * np.angle(points[second] - points[first])).mean()
    if abs(squareness) > _SQUARENESS_TO_ALIGN:
        points *= np.exp(-1j * np.angle(squareness) / 4)
    if points[graph.sources].mean().imag > points[graph.sinks].mean().imag:
        points = points.conj()
    spacing = median(
        gap + (graph.widths[a] + graph.widths[b]) / 2 for (a, b), gap in graph.pairs.items()
    )
    points /= np.median(np.abs(points[second] - points[first]))
    # Names are wider than they are high, and so is a screen.
    across, down = 1.1 * max(spacing, 90), max(0.6 * spacing, 1.1 * graph.row)
    return [(point.real * across, point.imag * down) for point in points.tolist()]


def _classical_scaling(hops: Floats) -> Floats:
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    # Nodes with the same neighbours start at the same point, so jitter separates them.
    jitter = np.random.default_rng(0).normal(scale=0.01, size=(len(hops), 2))
    return vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + jitter


def _majorized(hops: Floats, points: Floats) -> Floats:
    inverse_hops = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    weights = inverse_hops**2
    solve = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(hops))
    for _ in range(_ROUNDS):
        x, y = points.T
        ratios = inverse_hops / np.sqrt((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2 + 1e-18)
        points = solve @ (ratios.sum(axis=1)[:, None] * points - ratios @ points)
    return points

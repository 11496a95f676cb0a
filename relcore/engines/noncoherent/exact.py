"""The top event's probability at each time, from the decision diagram."""

from relcore.engines.contract import Request, Solution
from relcore.engines.exact import ExactSystem, fits
from relcore.engines.notes import COMES_AND_GOES
from relcore.model.networks.network import Network
from relcore.results.estimate import Estimate
from relcore.results.point import Point

__all__ = ["fits", "solve"]


def solve(tree: Network, request: Request) -> Solution:
    r, q = ExactSystem(tree).probabilities(request.times, request.work)
    points = map(Point, request.times.tolist(), map(Estimate.exactly, r), map(Estimate.exactly, q))
    return Solution(points=tuple(points), notes=(COMES_AND_GOES,))

"""A network as a mixture of systems, one for each way in which its one-off draws can fall."""

import math
from dataclasses import dataclass
from itertools import product

from relcore.engines.repair.markov.chain import TOO_LARGE, Declined
from relcore.engines.repair.markov.groups import Group
from relcore.engines.repair.markov.symmetry import interchangeable
from relcore.engines.repair.markov.system import Logic, System
from relcore.model.lifetimes.life import special
from relcore.model.networks.network import Network
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.wording import quote

_MOST_PARTS, _MOST_SYSTEMS = 3000, 256


@dataclass(frozen=True)
class Mixture:
    """`members` has the part numbers of each group, which are the same in all the `systems`."""

    members: list[list[int]]
    weights: list[float]
    systems: list[System]

    @classmethod
    def of(cls, network: Network) -> "Mixture":
        """Raises `Declined` if the network has no Markov chain, or plainly too large a one."""
        expansion = expand(network)
        graph, names = expansion.graph, expansion.graph.part_names
        if len(names) > _MOST_PARTS:
            raise Declined(TOO_LARGE)
        parts = expansion.parts
        kinds = [_kind(part, name) for part, name in zip(parts, names, strict=True)]
        members = interchangeable(graph, kinds)
        draws = [_draws(parts[each[0]], names[each[0]], len(each)) for each in members]
        if math.prod(map(len, draws)) > _MOST_SYSTEMS:
            raise Declined("it has too many parts with fixed probabilities for a Markov chain")
        logic, weights, systems = Logic(graph, members), [], []
        for drawn in product(*draws):
            groups = tuple(group for _, group in drawn)
            weights.append(math.prod(weight for weight, _ in drawn))
            idle = bool(network.idle_when_down)
            systems.append(System(groups, logic, network.crews, idle, logic.cost))
        return cls(members, weights, systems)


def _kind(part: ExpandedPart, name: str) -> object:
    """What two parts must share to be lumped. One of several units has only its own name."""
    if not part.life.timed:
        return _fixed_probabilities(part, name)
    group = Group.of(part, name)
    return group if part.is_one_unit else name


def _fixed_probabilities(part: ExpandedPart, name: str) -> tuple[float, float]:
    if part.spares:
        raise Declined(f"{quote(name)} has a fixed probability and spares")
    p, q = map(float, part.life.probabilities(0.0))
    if part.count > 1:
        fatal, tail = part.count - part.needed + 1, special().betainc
        p, q = float(tail(part.needed, fatal, p)), float(tail(fatal, part.needed, q))
    return p, q


def _draws(part: ExpandedPart, name: str, copies: int) -> list[tuple[float, Group]]:
    """What `copies` of a part can be for all time, each with its probability."""
    if part.life.timed:
        return [(1.0, Group.of(part, name, copies))]
    if copies > _MOST_SYSTEMS:
        raise Declined(TOO_LARGE)
    p, q = _fixed_probabilities(part, name)
    draws = [
        (math.comb(copies, dead) * q**dead * p ** (copies - dead), Group(dead=dead))
        for dead in range(copies + 1)
    ]
    return [draw for draw in draws if draw[0] > 0]

"""Changes to a repaired system, judged by its long-run availability."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from relcore.analyses import requests
from relcore.analyses.importance.with_repair import availability_importance
from relcore.analyses.repair.availability import solved
from relcore.engines.contract import Request
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import complement, difference, quotient, scaled
from relcore.results.availability import Availability
from relcore.results.availability_design import AvailabilityGain, ComparedAvailability
from relcore.results.estimate import Estimate
from relcore.results.record import Analysis
from relcore.structure.expansion import expand


def long_runs(
    networks: Iterable[Network], count: int, engine: str, request: Request, stage: str
) -> list[Availability]:
    """The long run of each of `count` networks, and its availability at the request's times.

    One seed serves them all, so that simulations use common random numbers. Large networks take
    time and memory, so each should be made only when its turn comes.
    """
    steps = (requests.step_of(request.work, done, count, stage) for done in range(count))
    return [
        solved(network, engine, replace(request, work=step), long_run=True)
        for network, step in zip(networks, steps, strict=True)
    ]


def summary(request: Request, results: Sequence[Analysis]) -> dict[str, Any]:
    """The heading and the notes of a result that is made of `results`."""
    heading = requests.heading(request, exact=all(result.exact for result in results))
    return heading | {"notes": asked_for(note for result in results for note in result.notes)}


def asked_for(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Each note once, without those on figures that the caller never sees, or on one curve."""
    return tuple(dict.fromkeys(n for n in notes if n.code not in ("not-asked", "time-on-test")))


def compared(
    designs: Mapping[str, Network], results: Sequence[Availability]
) -> tuple[ComparedAvailability, ...]:
    rows = [
        ComparedAvailability(
            name=name, parts=len(network.parts), steady=result.steady, curve=result
        )
        for (name, network), result in zip(designs.items(), results, strict=True)
    ]
    first = rows[0]

    def with_differences(row: ComparedAvailability) -> ComparedAvailability:
        new, old = row.steady, first.steady
        return replace(
            row,
            parts_difference=row.parts - first.parts,
            unavailability_difference=difference(new.unavailability, old.unavailability),
            failure_frequency_difference=difference(new.failure_frequency, old.failure_frequency),
        )

    return (first, *map(with_differences, rows[1:]))


def gains(
    network: Network,
    parts: Sequence[str],
    change: Callable[[Network, str], Network],
    engine: str,
    request: Request,
) -> tuple[list[AvailabilityGain], dict[str, Any]]:
    """What the `change` to each of the `parts` gains, with the heading of the result."""
    networks = chain([network], (change(network, part) for part in parts))
    before, *after = results = long_runs(networks, 1 + len(parts), engine, request, "Comparing")
    down = _unavailability(before)
    found = []
    for name, result in zip(parts, after, strict=True):
        gain = difference(down, _unavailability(result))
        removed = complement(quotient(_unavailability(result), down))
        found.append(AvailabilityGain(name, gain, removed))
    # The others' notes speak of parts that the user's model does not have.
    return found, summary(request, results) | {"notes": asked_for(before.notes)}


def gains_of_independent_copies(
    network: Network, engine: str, request: Request
) -> tuple[list[AvailabilityGain], dict[str, Any]] | None:
    """All the gains from one pass, if each part is down with a constant probability q.

    A copy then turns q into q², and the gain is Birnbaum x p x q. Crews, idling and proof tests
    tie the parts together, so that each changed system must be solved.
    """
    expansion = expand(network)
    parts = dict(zip(expansion.graph.part_names, expansion.parts, strict=True))
    tied = network.crews or network.idle_when_down or parts.keys() != network.parts.keys()
    if tied or any(part.tests or part.count > 1 or part.spares for part in parts.values()):
        return None
    weights, found = availability_importance(network, engine, request)[0], []
    for each in weights.components:
        life, repair = parts[each.id].life, parts[each.id].repair
        if repair is None:
            p, q = map(float, life.probabilities(np.inf))
        else:
            p, q = (time.mean_time / (life.mean_time + repair.mean_time) for time in (life, repair))
        found.append(
            AvailabilityGain(
                each.id,
                scaled(each._estimate("birnbaum"), p * q),
                scaled(each._estimate("criticality"), p),
            )
        )
    return found, summary(request, [weights])


def _unavailability(result: Availability) -> Estimate:
    if result.steady.unavailability is None:
        raise LimitError(result.notes[0].text, code="engine-refuses", option="engine")
    return result.steady.unavailability

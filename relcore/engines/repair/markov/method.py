"""The exact method for crews, idling and the first outage, where all times are exponential."""

import math
from collections.abc import Collection, Iterator
from typing import Any, get_args

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.repair.contract import Findings, Group, OverTime, PartShares
from relcore.engines.repair.markov.lumping import Mixture
from relcore.errors import Declined
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate
from relcore.structure.markov.truncation import BUDGET, TEN_DIGITS, Answer, Measure, Solver

_STAGE = "Solving the Markov chain"
_exactly = Estimate.exactly


def solve(network: Network, request: Request, wanted: Collection[Group]) -> Findings:
    groups = [group for group in get_args(Group) if group in wanted]
    try:
        run = _Run(Mixture.of(network), request)
    except Declined as refusal:
        return Findings(declined=dict.fromkeys(groups, str(refusal)))
    found: dict[str, Any] = {}
    declined: dict[Group, str] = {}
    for done, group in enumerate(groups):
        request.work.report(done / len(groups), _STAGE)
        name = group.replace("-", "_")
        # Importance needs at least the chain that the availability does.
        basis: Group = "over-time" if len(request.times) else "steady"
        if group == "importance" and basis in declined:
            declined[group] = declined[basis]
            continue
        try:
            found[name] = getattr(run, name)()
        except Declined as refusal:
            declined[group] = str(refusal)
    request.work.report(1.0, _STAGE)
    return Findings(**found, notes=(*run.notes, *_on_accuracy(run.answers)), declined=declined)


class _Run:
    """A method for each group of figures, named as its field of `Findings`."""

    def __init__(self, mixture: Mixture, request: Request) -> None:
        self.mixture, self.times = mixture, np.asarray(request.times, dtype=float)
        self.work, self._solvers = request.work, dict[tuple[object, ...], Solver]()
        self.answers: list[Answer] = []
        self.notes: list[Note] = []

    def steady(self) -> SteadyState:
        lasting = np.array([1.0, 0, 0]), np.array([0.0, 1, 0])
        up, down, frequency = self._mean(lambda chain: chain.steady(), lasting)
        shares = _probability(up), _probability(down), _exactly(frequency)
        if frequency > 0 and math.isfinite(1 / float(frequency)):
            return SteadyState(*shares, _exactly(up / frequency), _exactly(down / frequency))
        cause = (
            "the system is down for good"
            if not up
            else "the system has no outages, or too few for a number to hold"
        )
        text = f"In the long run {cause}, so it has no mean up time or mean down time."
        self.notes.append(Note(text, "no-long-run-outages"))
        return SteadyState(*shares)

    def over_time(self) -> tuple[OverTime, ...]:
        times = self.times
        always_up, always_down = np.zeros((2, times.size, 5))
        always_up[:, 0], always_down[:, 1], always_down[:, 3] = 1, 1, times
        values = self._mean(lambda chain: chain.over_time(times), (always_up, always_down), times)
        return tuple(
            OverTime(
                _probability(up),
                _probability(down),
                _probability(spent / t if t else down),
                _exactly(outages),
            )
            for t, (up, down, _, spent, outages) in zip(times, values, strict=True)
        )

    def first_outage(self) -> tuple[tuple[Estimate, Estimate], ...]:
        times = self.times
        lasting = np.tile([1.0, 0, 0], (times.size, 1)), np.tile([0.0, 1, 0], (times.size, 1))
        values = self._mean(
            lambda chain: chain.first_outage(times), lasting, times, until_outage=True
        )
        return tuple((_probability(none), _probability(some)) for none, some, _ in values)

    def mttff(self) -> Estimate:
        if not all(system.can_go_down for system in self.mixture.systems):
            text = "The system may never go down, so the mean time to its first outage is infinite."
            self.notes.append(Note(text, "mttff-infinite"))
            return _exactly(math.inf)
        lasting = np.array([math.inf]), np.zeros(1)
        (mean,) = self._mean(lambda chain: chain.mttff(), lasting, until_outage=True)
        if math.isinf(mean):
            text = "The mean time to the first outage is too long for a number to hold."
            self.notes.append(Note(text, "mttff-infinite"))
        return _exactly(mean)

    def importance(self) -> tuple[PartShares, ...]:
        members, times = self.mixture.members, self.times
        if not members:
            return ()
        sizes = [len(parts) for parts in members]
        values = self._mean(lambda chain: chain.importance(times, sizes), None, times[:1])
        # The system is down either with a part at fault, or whatever that part does.
        values[:, 1] /= values[0, 1] + values[0, 4] or 1
        values[:, 2] /= values[:, 2] @ sizes or 1
        shares = {
            part: PartShares(*map(_probability, row))
            for parts, row in zip(members, values, strict=True)
            for part in parts
        }
        return tuple(shares[part] for part in range(len(shares)))

    def _mean(
        self,
        measure: Measure,
        lasting: tuple[Floats, Floats] | None,
        times: Floats | None = None,
        *,
        until_outage: bool = False,
    ) -> Floats:
        """`measure` over the mixture. `lasting` has its values if always up, and always down.

        Without `times` it is a figure that looks to the end of time.
        """
        systems = self.mixture.systems
        horizon = math.inf if times is None or not times.size else float(times.max())
        if math.isinf(horizon) and not until_outage:
            # An idle system that is down for good spares the parts that it has left.
            systems = [
                each if lasting is None and each.idle_when_down else each.aged() for each in systems
            ]
        # A system that is down from the start, or can never be, needs no chain.
        solved = [lasting is None or (each.starts_up and each.can_go_down) for each in systems]
        terms, answers = [], []
        for system, is_solved in zip(systems, solved, strict=True):
            if lasting and not is_solved:
                terms.append(lasting[0 if system.starts_up else 1])
                continue
            solver = self._solvers.setdefault(system.groups, Solver(system, self.work))
            solver.budget = BUDGET // sum(solved)
            answers.append(solver.solve(measure, until_outage=until_outage, horizon=horizon))
            terms.append(answers[-1].found.values)
        self.answers += answers
        return np.tensordot(self.mixture.weights, terms, axes=1)


def _probability(value: float) -> Estimate:
    return _exactly(min(value, 1.0))


def _on_accuracy(answers: list[Answer]) -> Iterator[Note]:
    rough = [answer for answer in answers if answer.found.error > TEN_DIGITS]
    if not rough:
        return
    error = max(answer.found.error for answer in rough)
    if any(answer.extent.shuffled for answer in rough):
        yield Note(
            "The longest queues for a crew have too many orders to list, so the Markov chain "
            "extrapolates their effect from shorter ones. The relative error from this is "
            f"estimated, not proved, to be below {error:.1e}.",
            "queue-order-cut",
        )
    else:
        depth = min(answer.extent.depth for answer in rough)
        yield Note(
            f"The Markov chain leaves out the states with more than {depth} parts down. "
            f"The relative error from this is at most {error:.1e}.",
            "chain-cut",
        )

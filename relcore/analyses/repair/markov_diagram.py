"""The Markov state diagram of a small repaired system, and the long run that follows from it."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from relcore.analyses.model_notes import notes_with_repair
from relcore.engines import arguments, registry
from relcore.errors import Declined, LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.structure.expansion import expand
from relcore.wording import quoted_list
from relcore.work import CancelEvent, Progress, Work

if TYPE_CHECKING:
    from relcore.engines.repair.markov.named_chain import NamedChain

MAX_STATES = 256


@dataclass(frozen=True, kw_only=True)
class MarkovState(Record):
    """One state of a repaired system.

    Attributes
    ----------
    number : int
        Its index in the diagram's `states`.
    name : str
        What is down, which spares run, and what waits for a crew, in words.
    units_down : int
        A common cause that is present counts as one unit.
    works : bool
        Whether the system is up.
    probability, complement : float
        The long-run shares of the time in this state and in all the others, each computed directly.
    """

    number: int
    name: str
    units_down: int
    works: bool
    probability: float
    complement: float


@dataclass(frozen=True, kw_only=True)
class MarkovTransition(Record):
    """An arrow of a state diagram.

    Attributes
    ----------
    source, target : int
        The numbers of the states that it leads from and to.
    rate : float
        Per unit of time. It is the total for all the units that can make this transition.
    kind : {"failure", "repair"}
    event : str
        What happens, in words.
    """

    source: int
    target: int
    rate: float
    kind: Literal["failure", "repair"]
    event: str


@dataclass(frozen=True, kw_only=True)
class MarkovDiagram(Record, Table):
    """The states of a repaired system, the rates between them, and its long run.

    Attributes
    ----------
    states : tuple of MarkovState
        Those with the fewest units down come first, and among them those that are up.
    transitions : tuple of MarkovTransition
        In the order of their sources, and then of their targets.
    availability, unavailability : float
        The sums of the probabilities of the states in which the system is up, and down.
    failure_frequency : float
        Outages per unit of time: the sum of probability times rate over the transitions from up
        to down.
    notes : tuple of Note
    """

    states: tuple[MarkovState, ...]
    transitions: tuple[MarkovTransition, ...]
    availability: float
    unavailability: float
    failure_frequency: float
    notes: tuple[Note, ...] = ()

    _rows_field = "states"


def markov_diagram(
    network: Network, *, progress: Progress | None = None, cancel: CancelEvent | None = None
) -> MarkovDiagram:
    """The Markov chain of a small repaired system: its states, rates and long-run probabilities.

    It is the chain that `availability` builds, with crews, idling, counts, spares and common
    causes. Identical parts that can be swapped are counted and not named. A part with a fixed
    probability is up or down for all time, so each of its outcomes has states of its own.

    A LimitError refuses proof tests, times that are not exponential, and more than 256 states.

    Parameters
    ----------
    network : Network
        The network, block diagram or coherent fault tree.
    progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    MarkovDiagram
        The states, the transitions and the availability.

    Examples
    --------
    >>> life, repair = relcore.Exponential(rate=0.01), relcore.Exponential(rate=0.1)
    >>> pumps = [relcore.Link("s", "t", life, id=name, repair=repair) for name in "AB"]
    >>> pair = relcore.Network(links=pumps, sources=["s"], sinks=["t"], crews=1)
    >>> diagram = relcore.markov_diagram(pair)
    >>> [state.name for state in diagram.states]
    ['Nothing down', 'A or B down', 'A and B down; 1 waiting for a crew']
    >>> [arrow.rate for arrow in diagram.transitions], round(diagram.availability, 6)
    ([0.02, 0.1, 0.01, 0.1], 0.983607)
    """
    from relcore.numerics.markov_chain import stationary_distribution

    network = arguments.checked_network(network, "A state diagram", method="markov-diagram")
    registry.require(registry.method_named("markov-chain"), network)
    work = Work(progress, cancel)
    chains, members = _chains(network, work)
    probabilities = {
        (chain, state): min(weight * share, 1.0)
        for chain, weight in chains.items()
        for state, share in enumerate(stationary_distribution(chain.space.chain, work).tolist())
    }
    order = sorted(probabilities, key=lambda key: _rank(*key))
    numbers = {key: number for number, key in enumerate(order)}
    states = tuple(
        MarkovState(
            number=number,
            name=chain.name(state),
            units_down=chain.units_down(state),
            works=bool(chain.space.up[state]),
            probability=probabilities[chain, state],
            complement=_total([p for key, p in probabilities.items() if key != (chain, state)]),
        )
        for (chain, state), number in numbers.items()
    )
    transitions = [
        MarkovTransition(
            source=numbers[chain, source],
            target=numbers[chain, target],
            rate=rate,
            kind="failure" if chain.units_down(target) > chain.units_down(source) else "repair",
            event=chain.event(source, target),
        )
        for chain in chains
        for (source, target), rate in chain.rates().items()
    ]
    return MarkovDiagram(
        states=states,
        transitions=tuple(sorted(transitions, key=lambda arrow: (arrow.source, arrow.target))),
        availability=_total([state.probability for state in states if state.works]),
        unavailability=_total([state.probability for state in states if not state.works]),
        failure_frequency=math.fsum(
            probability * chain.space.outage_rates[state]
            for (chain, state), probability in probabilities.items()
        ),
        notes=(
            *(_lumping_note(names) for names in members if names[1:]),
            *notes_with_repair(network),
        ),
    )


def _chains(network: Network, work: Work) -> tuple[dict["NamedChain", float], list[list[str]]]:
    """Each chain of the network's mixture with its weight, and the names in each group of parts."""
    # These are imported here because `import relcore` does not need them.
    from relcore.engines.repair.markov.lumping import Mixture
    from relcore.engines.repair.markov.named_chain import NamedChain

    expansion, chains, room = expand(network), {}, MAX_STATES
    names = expansion.graph.part_names
    try:
        mixture = Mixture.of_network(network)
        # A group that is all the units of a counted part has that part's name.
        whole = {
            frozenset(events): [column]
            for logic in expansion.logic.values()
            for column, events in zip(logic.columns, zip(*logic.units, strict=True), strict=True)
            if expansion.units[events[0]].timed
        }
        by_event = ([names[part] for part in parts] for parts in mixture.members)
        members = [whole.get(frozenset(events), events) for events in by_event]
        for system, weight in zip(mixture.systems, mixture.weights, strict=True):
            chain = NamedChain(system, members, expansion.causes, room, work)
            chains[chain], room = weight, room - chain.space.chain.size
    except Declined:
        raise LimitError(
            f"A Markov state diagram has at most {MAX_STATES} states, and this model has more. "
            "Each further part about doubles their number. The availability can still be found "
            "without the diagram.",
            code="too-many-states",
        ) from None
    return chains, members


def _rank(chain: "NamedChain", state: int) -> tuple[int, bool, str]:
    """An order that does not depend on the rates, so that a changed rate renumbers no state."""
    return chain.units_down(state), not chain.space.up[state], chain.name(state)


def _total(probabilities: list[float]) -> float:
    return min(math.fsum(probabilities), 1.0)


def _lumping_note(names: list[str]) -> Note:
    text = (
        f"{quoted_list(names)} are identical and can be swapped, so a state says only how many of "
        "them are down."
    )
    return Note(text, "parts-lumped", parts=names)

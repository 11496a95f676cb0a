"""The designs that `allocate` finds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.display import Summary, Table
from relcore.results.estimate import Estimate
from relcore.results.measures import RELIABILITY, Measure
from relcore.results.record import Record


@dataclass(frozen=True, kw_only=True)
class AllocatedDesign(Record, Summary):
    """One design: how many copies each part has, and which alternatives replace parts.

    Attributes
    ----------
    copies : dict of str to int
        For each part that has a cost, how many run in parallel, including the first.
    makes : dict of str to str
        For each part that is replaced by one of its alternatives, the name of that alternative.
    cost : float
        The total cost of all the copies.
    reliability, unreliability : Estimate
        Exact. If availability or cost was measured, they are the availability and the
        unavailability.
    cost_rate, life_cycle_cost : Estimate or None
        If cost was measured: the long-run running cost per unit of time, and `cost` plus that over
        the allocation's `time`. Otherwise the JSON leaves them out.
    """

    copies: dict[str, int]
    makes: dict[str, str]
    cost: float
    reliability: Estimate
    unreliability: Estimate
    cost_rate: Estimate | None = field(default=None, metadata={"optional": True})
    life_cycle_cost: Estimate | None = field(default=None, metadata={"optional": True})
    _network: Network = field(repr=False, compare=False)
    _build: Callable[[Network, Mapping[str, int], Mapping[str, str]], Network] = field(
        repr=False, compare=False
    )
    _measure: Measure = field(default=RELIABILITY, repr=False)

    @property
    def _figures(self) -> dict[str, Estimate]:
        """The two probabilities, under the names that the measure gives them."""
        works, fails = (f.key for f in self._measure.figures if f.complement_key)
        return {works: self.reliability, fails: self.unreliability}

    def model(self, base: Network | None = None) -> Network:
        """The design as a model, to analyse, save or compare.

        Parameters
        ----------
        base : Network, optional
            Another model with the same parts, which is to get these copies and alternatives.

        Returns
        -------
        Network
            A part's copies are its `count`, of which one is `needed`. Where a count cannot express
            them, as for a part with spares, they are added as by `duplicate`. A part that is
            replaced stays among the `alternatives`, as "Original".
        """
        return self._build(base or self._network, self.copies, self.makes)


@dataclass(frozen=True, kw_only=True)
class Allocation(AllocatedDesign, Table):
    """The best design that was found, and the Pareto front on which it lies.

    Attributes
    ----------
    optimal : bool
        Whether it is proved that no design is better.
    gap : float
        0 if it is. Otherwise the largest share of its unreliability, or for a target of its cost,
        or else of its life-cycle cost, that another design could save.
    measure : {"reliability", "availability", "cost"}
    time : float or None
        None means the long run. For cost, it is the time over which the running cost is counted.
    budget, target : float or None
    max_copies : int
    current_copies : dict of str to int
        The copies that each part has in the model that was given.
    front : tuple of AllocatedDesign
        From the cheapest design to the best, whatever the budget. Each is better than the last.
    whole_front : bool
        Whether it is proved that the front lacks no design.
    notes : tuple of Note
    """

    optimal: bool
    gap: float
    measure: str
    time: float | None
    budget: float | None
    target: float | None
    max_copies: int
    current_copies: dict[str, int] = field(default_factory=dict)
    front: tuple[AllocatedDesign, ...] = field(repr=False)
    whole_front: bool
    notes: tuple[Note, ...] = ()

    _rows_field = "front"

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON values.

        Returns
        -------
        dict
            If availability or cost was measured, each design has its availability under that name
            too.
        """
        document = Record.to_dict(self)
        works, fails = self._figures
        for design in (document, *document["front"]):
            design[works], design[fails] = design["reliability"], design["unreliability"]
        return document

    def _row(self, item: AllocatedDesign) -> dict[str, Any]:
        running = {"cost_rate": item.cost_rate, "life_cycle_cost": item.life_cycle_cost}
        return {
            "cost": item.cost,
            **{key: figure.value for key, figure in running.items() if figure},
            **{key: figure.value for key, figure in item._figures.items()},
            **{f"copies of {name}": copies for name, copies in item.copies.items()},
            **{f"make of {name}": chosen for name, chosen in item.makes.items()},
        }

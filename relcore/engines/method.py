"""An entry of the registry: a method, the features that it takes, and how it refuses others."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from importlib import import_module
from types import ModuleType

from relcore.engines.features import (
    FEATURES,
    features_in,
)
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.wording import format_list

KINDS = {
    "network": "a network",
    "consecutive": "a consecutive line",
    "non-coherent": "a tree with 'not' or 'xor' gates",
}


def kind_of(model: Model) -> str:
    if not isinstance(model, Network):
        return "consecutive"
    return "network" if model.is_coherent else "non-coherent"


@dataclass(frozen=True)
class Method:
    """One way to evaluate a model, with repair or without, and the features that it takes.

    `name` and `with_repair` identify it, and `title` is the subject of its refusals. It `takes`
    some features, and `ignores` those that have no effect on its results by definition. Without
    repair, it also ignores every feature that matters only with repair.

    A method that solves a model belongs to an `engine`, and has a module for each kind of model
    that it takes. The entry of an analysis has neither, and lists its public `functions`.
    """

    name: str
    title: str
    takes: frozenset[str]
    _: KW_ONLY
    with_repair: bool = False
    ignores: frozenset[str] = frozenset()
    engine: str = ""
    modules: Mapping[str, str] = field(default_factory=dict, compare=False)
    functions: tuple[str, ...] = ()

    @cached_property
    def ignored(self) -> frozenset[str]:
        """All the features that have no effect on its results."""
        if self.with_repair:
            return self.ignores
        return self.ignores | {key for key, feature in FEATURES.items() if feature.repair_only}

    @cached_property
    def refused(self) -> tuple[str, ...]:
        """Every feature that it neither takes nor ignores."""
        return tuple(key for key in FEATURES if key not in self.takes and key not in self.ignored)

    def not_taken(self, model: Model) -> str:
        """The kind or the features of `model` that it does not take, in words; empty if none."""
        if self.modules and kind_of(model) not in self.modules:
            return KINDS[kind_of(model)]
        if not isinstance(model, Network):
            return ""
        return format_list(features_in(model, self.refused), "or")

    def refusal(self, model: Model) -> str:
        """Why it does not take `model`, as a clause; empty if it does."""
        lacking = self.not_taken(model)
        return lacking and f"{self.title} does not take {lacking}"

    def module(self, model: Model) -> ModuleType:
        return import_module(self.modules[kind_of(model)], "relcore.engines")


@dataclass(frozen=True, kw_only=True)
class RepairMethod(Method):
    """A method with `solve(network, request, wanted)`, as in `repair.contract`.

    It is asked only for its `groups` of figures, or for all if there are none. Results show it as
    `shown_as`, or else by its name, and their note says that its figures are `manner`.
    """

    with_repair: bool = True
    manner: str
    groups: tuple[str, ...] = ()
    shown_as: str = ""

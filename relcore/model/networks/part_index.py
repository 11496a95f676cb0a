"""The parts and failure modes of a network, by their full names."""

from collections.abc import Mapping
from functools import cached_property
from itertools import chain
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.frozen_map import FrozenMap
from relcore.model.lifetimes import Life, UnknownLife
from relcore.model.networks import nesting
from relcore.model.parts.part import Part, PartData
from relcore.model.parts.records import Effect, Mode, ProofTest
from relcore.wording import quote


class PartIndex(nesting.MainDiagram):
    """The base of `Network` that looks up parts, also inside the copies of subsystems."""

    @cached_property
    def _has_several_events(self) -> bool:
        """Whether any part has failure modes, or a proof test that misses some failures."""
        return any(part._has_several_events for part in self._defined_parts)

    @cached_property
    def _defined_parts(self) -> tuple[PartData, ...]:
        """Every part as it is defined. One in a subsystem is listed once for all the copies."""
        diagrams = (self, *self._used_subsystems.values())
        parts = (part for diagram in diagrams for part in diagram._own_parts.values())
        return (*parts, *self._used_components.values())

    @cached_property
    def parts(self) -> Mapping[str, Life]:
        """The life of one unit of each part, by id.

        A shared component is listed once if it is used, and a part in a subsystem once for each
        copy.
        """
        return FrozenMap({name: part.life for name, part in nesting.parts_in(self) if part.life})

    @cached_property
    def modes(self) -> Mapping[str, Mode]:
        """The failure modes of all the `parts`, each under the name PART/MODE."""
        return FrozenMap({name: mode for name, (_, mode) in self._modes_and_parts.items()})

    @cached_property
    def _modes_and_parts(self) -> Mapping[str, tuple[str, Mode]]:
        """For each name in `modes`, the name of its part and the mode."""
        parts = nesting.parts_in(self) if self._has_several_events else ()
        return {f"{name}/{m.id}": (name, m) for name, part in parts for m in part.modes or ()}

    @property
    def _has_trips(self) -> bool:
        return any(mode.effect == Effect.TRIP for mode in self.modes.values())

    def _part_of(self, name: str) -> str:
        """The part that has the failure mode `name`. Any other name is returned as it is."""
        return self._modes_and_parts[name][0] if name in self.modes else name

    @cached_property
    def _proof_tests(self) -> Mapping[str, ProofTest]:
        """The test of each part and failure mode that has one."""
        of_parts = {name: part.test for name, part in self.detailed_parts.items() if part.test}
        return of_parts | {name: mode.test for name, mode in self.modes.items() if mode.test}

    @cached_property
    def _single_lives(self) -> Mapping[str, Life]:
        """The lives as they are stated: those of `parts`, with each mode in place of its part."""
        if not self.modes:
            return self.parts
        lives: dict[str, Life] = {}
        for name, life in self.parts.items():
            modes = self.part(name).modes
            lives |= {f"{name}/{mode.id}": mode.life for mode in modes} if modes else {name: life}
        return lives

    @cached_property
    def unknown_lives(self) -> tuple[str, ...]:
        """Those of `parts` that have an `UnknownLife`. While there are any, there is no figure."""
        if not any(isinstance(part.life, UnknownLife) for part in self._defined_parts):
            return ()
        return tuple(name for name, life in self.parts.items() if isinstance(life, UnknownLife))

    def part(self, name: str) -> Part:
        """All the data of one part.

        Parameters
        ----------
        name : str
            One of `parts`, or of `components`.

        Returns
        -------
        Part
        """
        if name in self.components:
            return self._component(name)
        _, diagram, inner = nesting.locate(self, name)
        if inner not in diagram._own_parts:
            raise ModelError(
                f"There is no part {quote(name)}.{checks.suggestion(name, self.parts)}"
            )
        return Part(**diagram._own_parts[inner].part_fields())

    @cached_property
    def detailed_parts(self) -> Mapping[str, Part]:
        """Those of `parts` that have some field besides a life."""
        parts = ((name, part) for name, part in nesting.parts_in(self) if not part._has_only_life)
        return FrozenMap({name: Part(**part.part_fields()) for name, part in parts})

    @property
    def has_uncertain_lives(self) -> bool:
        """Whether any life or repair time was fitted to data, or has an error factor."""
        units: list[Any] = [
            *self._defined_parts,
            *(x for part in self._defined_parts for x in part.spares or part.modes or ()),
        ]
        lives = [life for unit in units for life in (unit.life, unit.repair)]
        lives += (part.delay for part in self._defined_parts)
        return any(life.data or life.error_factor for life in lives if life)

    @cached_property
    def is_timed(self) -> bool:
        """Whether anything changes with time, which it does not if every part is fixed."""
        lives = (part.life for part in self._defined_parts)
        spares = (s.life for part in self._defined_parts for s in part.spares or () if s.switch)
        return any(life and life.timed for life in chain(lives, spares))

"""The model of a design. It keeps every choice open, so that it can be allocated again.

A part that is replaced by an alternative becomes an alternative itself, and copies are added in
the ways that `existing_copies` recognises.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from relcore.analyses.redundancy.duplication import duplicate
from relcore.analyses.redundancy.existing_copies import is_group, without_copies
from relcore.errors import ModelError
from relcore.model.checks import at
from relcore.model.networks.network import Network
from relcore.model.parts.part import MAX_ALTERNATIVES, Part
from relcore.model.parts.records import Alternative
from relcore.model.unique_names import unused_name
from relcore.wording import quote

_ORIGINAL = "Original"


def apply_design(
    network: Network, copies: Mapping[str, int], alternatives: Mapping[str, str]
) -> Network:
    """The model with these numbers of copies in all, whatever copies it has now."""
    single, current = without_copies(network, copies)
    if current == copies and not alternatives:
        return network
    return model_of(single, copies, alternatives)


def model_of(
    network: Network, copies: Mapping[str, int], alternatives: Mapping[str, str]
) -> Network:
    """The model of a design, from a `network` that has one copy of each part."""
    changes: dict[str, dict[str, Any]] = {}
    for name, chosen in alternatives.items():
        part = network.part(name)
        alternative = next((a for a in part.alternatives or () if a.name == chosen), None)
        if alternative is None:
            raise ModelError(f"Part {quote(name)} has no alternative {quote(chosen)}.")
        with at(f"Part {quote(name)}, alternative {quote(chosen)}"):
            changes[name] = _exchanged_fields(part, alternative)
    to_duplicate = []
    for name, number in ((name, number) for name, number in copies.items() if number > 1):
        if is_group(network.part(name)):
            to_duplicate += [name] * (number - 1)
        else:
            changes.setdefault(name, {}).update(count=number, needed=1)
    network = network.with_fields(changes) if changes else network
    for name in to_duplicate:
        network = duplicate(network, name)
    return network


def unit_fields(part: Part, alternative: Alternative | None = None) -> dict[str, Any]:
    """The fields in which unit types differ: those of the part, or of one of its alternatives."""
    if alternative is None:
        return {"life": part.life, "repair": part.repair, "test": part.test, "cost": part.cost}
    life = alternative.life or part.life
    inherited = part if life.timed and not alternative.own_maintenance else alternative
    return {
        "life": life,
        "repair": alternative.repair or inherited.repair,
        "test": alternative.test or inherited.test,
        "cost": alternative.cost,
    }


def _exchanged_fields(part: Part, chosen: Alternative) -> dict[str, Any]:
    """The part's fields with `chosen` in its place, and with all the same unit types to choose."""
    new_fields = unit_fields(part, chosen)
    new_part = replace(part, **new_fields)
    unit_types = {other.name: unit_fields(part, other) for other in part.alternatives or ()}
    if part.cost is not None and unit_fields(part) not in unit_types.values():
        unit_types = {unused_name(_ORIGINAL, unit_types): unit_fields(part), **unit_types}
    if len(unit_types) > MAX_ALTERNATIVES:
        del unit_types[chosen.name]  # Only its name is lost, since the part is now of this type.
    listed = [_as_alternative(name, fields, new_part) for name, fields in unit_types.items()]
    return new_fields | {"alternatives": listed}


def _as_alternative(name: str, fields: Mapping[str, Any], part: Part) -> Alternative:
    """The alternative to `part` that has these fields. It inherits a repair or test that fits."""
    differing = {
        key: fields[key] for key in ("repair", "test") if fields[key] != getattr(part, key)
    }
    life = None if part.modes else fields["life"]
    alternative = Alternative(name, life, cost=fields["cost"], **differing)
    if unit_fields(part, alternative) == fields:
        return alternative
    return Alternative(name, **{**fields, "life": life}, own_maintenance=True)

"""The attributes of a whole file: its unit of time, its mission time and the model's settings."""

import math
from collections.abc import Iterable
from typing import TypeVar
from xml.etree.ElementTree import Element

from relcore.formats.open_psa import originals
from relcore.formats.open_psa.originals import Originals
from relcore.formats.open_psa.scopes import attribute, stated_number
from relcore.formats.options import Options, mission_time_in
from relcore.formats.text import units
from relcore.model import checks, fields
from relcore.model.checks import at
from relcore.model.networks.network import NETWORK_FIELDS
from relcore.model.parts.common_cause import CommonCause
from relcore.model.trees.gates import Event, Gate

USUAL_MISSION = 8760.0
SETTINGS = [key for key in NETWORK_FIELDS if key != "common_cause"]
_Item = TypeVar("_Item", Gate, Event, CommonCause)


class ModelAttributes:
    """The file's numbers are in hours, unless the attribute "time-unit" names another unit.

    `mission` is in the file's unit, and `model_mission` is in the model's `time_unit`. Multiplying
    by `factor` converts a time from the first to the second. `outside` has the gates and events of
    a saved model that are not under its top.
    """

    def __init__(self, root: Element, options: Options) -> None:
        unit, stated = attribute(root, "time-unit") or None, attribute(root, "mission-time")
        text = attribute(root, originals.MODEL)
        self.is_from_relcore, self.has_mission = text is not None, stated is not None
        with at(f"The attribute '{originals.MODEL}'"):
            saved = originals.from_text(text or "{}")
            self.outside = Originals.from_dict(saved)
            self.settings = fields.read_fields({x: saved.get(x) for x in SETTINGS}, NETWORK_FIELDS)
            order = checks.tuple_of(saved.get("order", ()), "order", str)
            exact = checks.number(saved.get("mission_time") or 0, "mission_time")
            self.time_unit: str | None = unit
            if "time_unit" in saved:
                self.time_unit = checks.text(saved["time_unit"], "time_unit")
            self.factor = 1.0
            if self.time_unit and units.is_clock_time(self.time_unit):
                self.factor = float(units.ratio(unit or "h", self.time_unit))
        self._places = {name: place for place, name in enumerate(order)}
        hour = float(units.ratio("h", unit)) if unit and units.is_clock_time(unit) else 1.0
        self.is_in_other_unit = hour != 1
        self.mission = (
            USUAL_MISSION * hour if stated is None else stated_number(stated, "mission-time")
        )
        converted = self.mission * self.factor
        self.model_mission = exact if math.isclose(exact, converted, rel_tol=1e-13) else converted
        given = mission_time_in("h" if self.time_unit is None else self.time_unit, options)
        if given is not None:
            self.mission, self.model_mission, self.has_mission = given / self.factor, given, True

    def in_order(self, items: Iterable[_Item]) -> list[_Item]:
        """Sort in the order of the saved model. Items that were added later come last."""
        return sorted(items, key=lambda item: self._places.get(item.id, len(self._places)))

"""When the figures of `throughput` and `per_sink` hold."""

from typing import NamedTuple

from relcore.engines import arguments
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.results.measures import AVAILABILITY, RELIABILITY, Measure

_MEASURES = {measure.name: measure for measure in (RELIABILITY, AVAILABILITY)}


class Period(NamedTuple):
    """Whether parts are repaired, as a measure, and the time. None is the long run."""

    measure: Measure
    time: float | None


def checked_period(network: Network, measure: object, time: object) -> Period:
    """Without a `measure`, a repairable model is judged in the long run unless it has a `time`."""
    if measure is None:
        measure = "availability" if time is None and network.is_repairable else "reliability"
    name = measure.name if isinstance(measure, Measure) else measure
    chosen = _MEASURES[checks.one_of(name, "measure", _MEASURES)]
    if time is None and chosen.long_run:
        return Period(chosen, None)
    return Period(chosen, arguments.time_or_mission(network, time))

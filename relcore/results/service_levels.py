"""Availability in the terms that people quote: a year's downtime, nines, and SIL bands."""

import math
from dataclasses import dataclass

from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate
from relcore.results.record import Record

SIL_CAVEAT = (
    "A SIL claim needs more than this figure: IEC 61508 also sets limits on the architecture and "
    "on systematic faults, and the tests are taken here to find every failure."
)
# IEC 61508-1, tables 2 and 3: SIL 1 begins below these, and each level is a tenth of the last.
_SIL_1_BELOW = {"low demand": -1, "high demand": -5}


@dataclass(frozen=True, kw_only=True)
class ServiceLevel(Record):
    """The long run of a repaired system in everyday terms. A year is 8,760 hours.

    A figure is None where the one that it follows from is, or where it needs hours and the
    model's time unit is not one of time.

    Attributes
    ----------
    nines : float or None
        -log10 of the unavailability: 3 for an availability of 0.999.
    minutes_a_year, outages_a_year : Estimate or None
        The downtime and the number of outages in a year.
    pfd_avg, pfh : Estimate or None
        The unavailability, and the outages in an hour, under their names in IEC 61508.
    sil_low_demand, sil_high_demand : int or None
        The SIL band, 1 to 4, that PFDavg and PFH fall in, or 0 for none. A simulated figure is
        judged by its upper bound.
    caveat : str
        What to say beside a SIL band.
    """

    nines: float | None
    minutes_a_year: Estimate | None
    outages_a_year: Estimate | None
    pfd_avg: Estimate | None
    pfh: Estimate | None
    sil_low_demand: int | None
    sil_high_demand: int | None
    caveat: str = SIL_CAVEAT


def service_level_of(steady: SteadyState, hours: float | None) -> ServiceLevel:
    """`hours` is the length of the model's unit of time."""
    down = steady.unavailability
    hourly = _times(steady.failure_frequency, 1 / hours) if hours else None
    return ServiceLevel(
        nines=None if down is None else abs(math.log10(down.value)) if down.value else math.inf,
        minutes_a_year=_times(down, 8760 * 60),
        outages_a_year=_times(hourly, 8760),
        pfd_avg=down,
        pfh=hourly,
        sil_low_demand=_band(down, "low demand"),
        sil_high_demand=_band(hourly, "high demand"),
    )


def _times(figure: Estimate | None, factor: float) -> Estimate | None:
    return figure and Estimate(figure.value * factor, figure.low * factor, figure.high * factor)


def _band(figure: Estimate | None, mode: str) -> int | None:
    if figure is None:
        return None
    return sum(figure.high < float(f"1e{_SIL_1_BELOW[mode] - level}") for level in range(4))

"""A repaired system in everyday terms: a year's downtime, PFDavg, PFH and SIL."""

import math
from collections.abc import Iterator
from dataclasses import replace

from relcore.analyses.repair.sil_bands import PFD_LIMITS, PFH_LIMITS, band_number, sil_bands
from relcore.errors import ModelError
from relcore.formats.text import units
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import scaled
from relcore.results.availability import Availability, AvailabilityPoint, SteadyState
from relcore.results.digits import format_number
from relcore.results.estimate import Estimate
from relcore.results.service_levels import Safety, ServiceLevel
from relcore.wording import quoted_list

_LONG_RUN, _MISSION = "in the long run", "over the mission"


def service_level(steady: SteadyState, time_unit: str) -> ServiceLevel:
    """The downtime and the outages in a year, the nines, PFDavg, PFH and their SIL bands.

    All are for the long run. The `safety` of an `availability` result has those of the mission too.

    Parameters
    ----------
    steady : SteadyState
        The `steady` of an `availability` result.
    time_unit : str
        The model's. Without one, the figures that need it are None.

    Returns
    -------
    ServiceLevel

    Examples
    --------
    >>> life, test = relcore.Exponential(rate=2e-6), relcore.ProofTest(8760)
    >>> valve = relcore.Link("s", "t", life, test=test)
    >>> trip = relcore.Network(links=[valve], sources=["s"], sinks=["t"])
    >>> level = relcore.service_level(relcore.availability(trip).steady, "h")
    >>> round(level.pfd_avg.value, 5), level.sil_low_demand
    (0.00871, 2)
    """
    down, hours = steady.unavailability, _hours_in(time_unit)
    hourly = _per_hour(steady.failure_frequency, hours)
    bands = sil_bands(down, hourly, steady._band_restrictions, _LONG_RUN, has_hours=bool(hours))
    return ServiceLevel(
        nines=None if down is None else abs(math.log10(down.value)) if down.value else math.inf,
        minutes_a_year=_scaled_or_none(down, 8760 * 60),
        outages_a_year=_scaled_or_none(hourly, 8760),
        pfd_avg=down,
        pfh=hourly,
        **bands._asdict(),
    )


def safety_of(network: Network, result: Availability, mission: AvailabilityPoint | None) -> Safety:
    """`mission` is the point at the mission's end. If there is one, it decides the bands."""
    steady, hours = result.steady, _hours_in(network.time_unit)
    long_run = steady.unavailability, _per_hour(steady.failure_frequency, hours)
    pfd = pfh = None
    if mission:
        pfd = mission.mean_unavailability
        pfh = _per_hour(mission.expected_failures, hours and hours * mission.time)
    figures, period = ((pfd, pfh), _MISSION) if mission else (long_run, _LONG_RUN)
    bands = sil_bands(*figures, steady._band_restrictions, period, has_hours=bool(hours))
    safety = Safety(
        pfd_avg=long_run[0],
        pfh=long_run[1],
        mission_time=mission.time if mission else None,
        mission_pfd_avg=pfd,
        mission_pfh=pfh,
        **bands._asdict(),
    )
    if not (safety.sil_low_demand or safety.sil_high_demand):
        return safety
    caveats = *_on_mission(network, safety), *_on_uncertainty(network, result)
    return replace(safety, notes=(*safety.notes, *caveats))


def _on_mission(network: Network, safety: Safety) -> Iterator[Note]:
    """A short mission gives optimistic figures, so warn if a band would not hold for longer."""
    if safety.mission_time is None:
        return
    tests = {name: part.test for name, part in network.detailed_parts.items() if part.test}
    end = safety.mission_time * (1 + 1e-6)
    if untested := [name for name, test in tests.items() if end < max(test.start, test.interval)]:
        text = (
            f"The mission is shorter than the proof test interval of {quoted_list(untested)}. Its "
            "SIL bands hold only if the system is as good as new at the start of each mission."
        )
        yield Note(text, "sil-mission-short", "warning", parts=untested, option="mission_time")
    pairs = {
        "PFDavg": (safety.sil_low_demand, safety.pfd_avg, PFD_LIMITS),
        "PFH": (safety.sil_high_demand, safety.pfh, PFH_LIMITS),
    }
    for name, (sil, long_run, limits) in pairs.items():
        if sil and long_run and band_number(long_run.value, limits) < sil:
            text = f"The SIL band of {name} holds for the mission, but not in the long run."
            yield Note(text, "sil-mission-only", "warning", option="mission_time")


def _on_uncertainty(network: Network, result: Availability) -> Iterator[Note]:
    if not network.has_uncertain_lives:
        return
    text = "The SIL bands take the parts' data as given, although some of the data are uncertain."
    down, band = result.steady.unavailability, result.unavailability_uncertainty
    if not (down and band):
        yield Note(text, "sil-data-uncertain", option="uncertainty")
    elif band_number(band.high, PFD_LIMITS) < band_number(down.high, PFD_LIMITS):
        most = format_number(band.high, 3)
        text += f" PFDavg in the long run may be as high as {most}, which is in a worse band."
        yield Note(text, "sil-data-uncertain", "warning", option="uncertainty")


def _hours_in(time_unit: str) -> float | None:
    try:
        return float(units.ratio(time_unit, "h")) if time_unit else None
    except ModelError:
        return None


def _per_hour(outages: Estimate | None, hours: float | None) -> Estimate | None:
    return _scaled_or_none(outages, 1 / hours) if hours else None


def _scaled_or_none(figure: Estimate | None, factor: float) -> Estimate | None:
    return figure and scaled(figure, factor)

"""A repaired system in everyday terms: a year's downtime, PFDavg, PFH and SIL."""

import math
from collections.abc import Iterator
from dataclasses import replace

from relcore.analyses.repair.sil_bands import PFD_LIMITS, PFH_LIMITS, band_number, sil_bands
from relcore.errors import ModelError
from relcore.formats.text import units
from relcore.model.networks.network import Network
from relcore.model.parts.part import Part
from relcore.model.parts.records import Effect, ProofTest
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import reciprocal, scaled
from relcore.results.availability import Availability, AvailabilityPoint, SteadyState
from relcore.results.digits import format_number
from relcore.results.estimate import Estimate
from relcore.results.service_levels import PartRates, Safety, ServiceLevel
from relcore.wording import quoted_list

HOURS_IN_A_YEAR = 8760
_LONG_RUN, _MISSION = "in the long run", "over the mission"
_HIDDEN_ONLY = Note(
    "PFH counts only the outages that begin with a hidden failure. As in IEC 61508-6 Annex B, a "
    "detected failure is taken to shut the plant down.",
    "pfh-hidden-failures",
)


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
    down, hours = steady.unavailability, hours_in(time_unit)
    hourly = _per_hour(steady.failure_frequency, hours)
    pfh = _per_hour(_for_pfh(steady.hidden_failure_frequency, steady.failure_frequency), hours)
    bands = sil_bands(down, pfh, steady._band_restrictions, _LONG_RUN, has_hours=bool(hours))
    if pfh and _leaves_some_out(steady.hidden_failure_frequency, steady.failure_frequency):
        bands = bands._replace(notes=(*bands.notes, _HIDDEN_ONLY))
    return ServiceLevel(
        nines=None if down is None else abs(math.log10(down.value)) if down.value else math.inf,
        minutes_a_year=_scaled_or_none(down, HOURS_IN_A_YEAR * 60),
        outages_a_year=_scaled_or_none(hourly, HOURS_IN_A_YEAR),
        pfd_avg=down,
        pfh=pfh,
        **bands._asdict(),
    )


def safety_of(network: Network, result: Availability, mission: AvailabilityPoint | None) -> Safety:
    """`mission` is the point at the mission's end. If there is one, it decides the bands."""
    steady, hours = result.steady, hours_in(network.time_unit)
    outages = steady.hidden_failure_frequency, steady.failure_frequency
    long_run = steady.unavailability, _per_hour(_for_pfh(*outages), hours)
    pfd = pfh = None
    if mission:
        outages = mission.expected_hidden_failures, mission.expected_failures
        pfd = mission.mean_unavailability
        pfh = _per_hour(_for_pfh(*outages), hours and hours * mission.time)
    figures, period = ((pfd, pfh), _MISSION) if mission else (long_run, _LONG_RUN)
    bands = sil_bands(*figures, steady._band_restrictions, period, has_hours=bool(hours))
    if figures[1] and _leaves_some_out(*outages):
        bands = bands._replace(notes=(*bands.notes, _HIDDEN_ONLY))
    trips = steady.trip_frequency if _counts(steady.trip_frequency) else None
    safety = Safety(
        pfd_avg=long_run[0],
        pfh=long_run[1],
        mission_time=mission.time if mission else None,
        mission_pfd_avg=pfd,
        mission_pfh=pfh,
        risk_reduction_factor=figures[0] and reciprocal(figures[0]),
        trip_frequency=trips,
        mean_time_to_trip=trips and reciprocal(trips),
        parts=tuple(_rates(name, p) for name, p in network.detailed_parts.items() if p.modes),
        **bands._asdict(),
    )
    if not (safety.sil_low_demand or safety.sil_high_demand):
        return safety
    caveats = *_on_mission(network, safety), *_on_uncertainty(network, result)
    return replace(safety, notes=(*safety.notes, *caveats))


def _counts(figure: Estimate | None) -> bool:
    """Whether the figure is given, and is not known to be 0."""
    return figure is not None and figure.high > 0


def _for_pfh(hidden_outages: Estimate | None, outages: Estimate | None) -> Estimate | None:
    """With no hidden failures a PFH of 0 would say nothing, so all outages then count."""
    return hidden_outages if _counts(hidden_outages) else outages


def _leaves_some_out(hidden_outages: Estimate | None, outages: Estimate | None) -> bool:
    """Whether PFH counts fewer than all the outages, by more than a rounding error."""
    counted = _for_pfh(hidden_outages, outages)
    return bool(counted and outages and counted.value < outages.value * (1 - 1e-7))


def _rates(name: str, part: Part) -> PartRates:
    undetected = detected = safe = 0.0
    modes = part.modes or ()
    for mode in (mode for mode in modes if mode.life.timed):
        rate = 1 / mode.life.mean_time
        if mode.effect == Effect.TRIP:
            safe += rate
        elif mode.test or not (mode.repair or part.repair):
            undetected += rate
        else:
            detected += rate
    total = undetected + detected + safe
    has_rates = total > 0 and all(mode.life.timed for mode in modes)
    return PartRates(
        name, undetected, detected, safe, (safe + detected) / total if has_rates else None
    )


def _on_mission(network: Network, safety: Safety) -> Iterator[Note]:
    """A short mission gives optimistic figures, so warn if a band would not hold for longer."""
    if safety.mission_time is None:
        return
    end = safety.mission_time * (1 + 1e-6)
    untested = [
        name
        for name, test in network._proof_tests.items()
        if end < max(test.start, test.interval, _full_interval(test))
    ]
    if untested:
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


def _full_interval(test: ProofTest) -> float:
    """That which the test states, or 0 if it has none or needs none."""
    return (test.is_partial and test.full_interval) or 0.0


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


def hours_in(time_unit: str) -> float | None:
    """The length of the unit in hours, or None if it is not a time."""
    try:
        return float(units.ratio(time_unit, "h")) if time_unit else None
    except ModelError:
        return None


def _per_hour(outages: Estimate | None, hours: float | None) -> Estimate | None:
    return _scaled_or_none(outages, 1 / hours) if hours else None


def _scaled_or_none(figure: Estimate | None, factor: float) -> Estimate | None:
    return figure and scaled(figure, factor)

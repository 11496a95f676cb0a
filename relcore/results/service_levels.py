"""Availability in everyday terms: a year's downtime, nines, and SIL bands."""

from dataclasses import dataclass
from typing import Any

from relcore.notes import Note
from relcore.results.display import Summary
from relcore.results.estimate import Estimate
from relcore.results.record import Record

SIL_CAVEAT = (
    "A SIL claim needs more than this figure. The architectural constraints of IEC 61508 and its "
    "limits on systematic faults are not checked, and a test is taken to find every failure unless "
    "it has a coverage."
)


@dataclass(frozen=True, kw_only=True)
class ServiceLevel(Record, Summary):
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
        The unavailability, and the outages in an hour that begin with a hidden failure, under
        their names in IEC 61508. If no outage begins with a hidden failure, PFH counts them all.
    sil_low_demand, sil_high_demand, band_low_demand, band_high_demand, caveat, notes
        As in `Safety`, but always for the long run.
    """

    nines: float | None
    minutes_a_year: Estimate | None
    outages_a_year: Estimate | None
    pfd_avg: Estimate | None
    pfh: Estimate | None
    sil_low_demand: int | None
    sil_high_demand: int | None
    caveat: str = SIL_CAVEAT
    band_low_demand: str | None = None
    band_high_demand: str | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, slots=True)
class PartRates(Record):
    """The failure rates of one unit of a part, in the classes of IEC 61508.

    The rate of a mode is one over its mean life, per unit of time of the model.

    Attributes
    ----------
    id : str
        The part.
    dangerous_undetected : float
        λDU: the modes that stay hidden until a proof test, or that are never repaired.
    dangerous_detected : float
        λDD: the other modes that make the unit fail.
    safe : float
        λS: the modes whose effect is a trip.
    safe_failure_fraction : float or None
        (λS + λDD) over the sum of all three. It is None if a mode has a fixed probability, which
        has no rate.
    """

    id: str
    dangerous_undetected: float
    dangerous_detected: float
    safe: float
    safe_failure_fraction: float | None


@dataclass(frozen=True, kw_only=True)
class Safety(Record, Summary):
    """PFDavg and PFH of a system with proof tests, and the SIL bands of IEC 61508.

    Attributes
    ----------
    pfd_avg, pfh : Estimate or None
        The share of time down, and the outages in an hour that begin with a hidden failure, in the
        long run. If no outage begins with a hidden failure, PFH counts them all.
    mission_time : float or None
        The model's. If there is one, the bands are those of the mission's figures.
    mission_pfd_avg, mission_pfh : Estimate or None
        The same two figures from time 0 to `mission_time`.
    sil_low_demand, sil_high_demand : int or None
        The SIL band, 1 to 4, that PFDavg and PFH fall in, or 0 for none. A figure below the band
        of SIL 4 has 4, and a simulated figure is judged by its upper bound. None means that the
        band is withheld, and a note says why.
    band_low_demand, band_high_demand : str or None
        The same in words, such as "in the band of SIL 2" or "better than the band of SIL 4".
    caveat : str
        What to say beside a SIL band.
    notes : tuple of Note
        Why a band is withheld, and what a band that is given depends on.
    risk_reduction_factor : Estimate or None
        One over the PFDavg that decides the band.
    trip_frequency, mean_time_to_trip : Estimate or None
        The spurious trips per unit of time in the long run, and one over that. They are None if no
        trip can occur.
    parts : tuple of PartRates
        The failure rates and the safe failure fraction of each part that has failure modes.
    """

    pfd_avg: Estimate | None
    pfh: Estimate | None
    mission_time: float | None
    mission_pfd_avg: Estimate | None
    mission_pfh: Estimate | None
    sil_low_demand: int | None
    sil_high_demand: int | None
    band_low_demand: str | None
    band_high_demand: str | None
    caveat: str = SIL_CAVEAT
    notes: tuple[Note, ...] = ()
    risk_reduction_factor: Estimate | None = None
    trip_frequency: Estimate | None = None
    mean_time_to_trip: Estimate | None = None
    parts: tuple[PartRates, ...] = ()

    @property
    def assessed_pfd_avg(self) -> Estimate | None:
        """The PFDavg that decides the band: the mission's if there is one, else the long run's."""
        return self.mission_pfd_avg if self.mission_time else self.pfd_avg

    @property
    def assessed_pfh(self) -> Estimate | None:
        """The PFH that decides the band: the mission's if there is one, else the long run's."""
        return self.mission_pfh if self.mission_time else self.pfh

    @property
    def _figures(self) -> dict[str, Estimate | None]:
        """The figures that decide the bands, by their keys in the measure."""
        return {"pfd_avg": self.assessed_pfd_avg, "pfh": self.assessed_pfh}

    @property
    def _bands(self) -> dict[str, str | None]:
        return {"pfd_avg": self.band_low_demand, "pfh": self.band_high_demand}

    def _cells(self, name: str) -> dict[str, Any]:
        return {"band_low_demand": self.band_low_demand, "band_high_demand": self.band_high_demand}

"""`service_level`: a long run in the terms that people quote."""

from relcore.errors import ModelError
from relcore.formats.text import units
from relcore.results.availability import SteadyState
from relcore.results.service_levels import ServiceLevel, service_level_of


def service_level(steady: SteadyState, time_unit: str) -> ServiceLevel:
    """The downtime and the outages in a year, the nines, PFDavg, PFH and their SIL bands.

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
    try:
        hours = float(units.ratio(time_unit, "h")) if time_unit else None
    except ModelError:
        hours = None
    return service_level_of(steady, hours)

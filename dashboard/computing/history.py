"""How long a simulated history is, unless the user says."""

from relcore import Network

_FAILURES_SHOWN = 30


def usual_length(network: Network) -> float | None:
    """A round time in which a few dozen parts fail; None if no part has a life in time."""
    rate = sum(1 / life.mean_time for life in network.parts.values() if life.timed)
    return float(f"{_FAILURES_SHOWN / rate:.1g}") if rate else None

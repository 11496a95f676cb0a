"""A number with its uncertainty."""

from dataclasses import dataclass

from relcore.results.record import Record


@dataclass(frozen=True, slots=True)
class Estimate(Record):
    """A value and its confidence interval.

    Attributes
    ----------
    value : float
        The exact value, or the point estimate.
    low, high : float
        The bounds. Both equal `value` if it is exact.
    """

    value: float
    low: float
    high: float

    @classmethod
    def exactly(cls, value: float) -> "Estimate":
        """An estimate with no uncertainty.

        Parameters
        ----------
        value : float
            The value, and both bounds.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> relcore.Estimate.exactly(0.9)
        Estimate(value=0.9, low=0.9, high=0.9)
        """
        value = float(value)
        return cls(value, value, value)

    def _cells(self, name: str) -> dict[str, float]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}

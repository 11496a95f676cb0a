"""The errors a caller is meant to catch. Each message is complete and fit to show."""


class RelcoreError(Exception):
    """Base of every error that relcore raises on purpose."""


class ModelError(RelcoreError, ValueError):
    """Bad input. The message names the place and the cause."""


class LimitError(RelcoreError):
    """A refusal for size, or of a feature an engine lacks. The message names the way out."""


class ClusterError(RelcoreError):
    """The Dask scheduler cannot be used."""


class Cancelled(RelcoreError):
    """The caller's cancel event was set."""

"""Other values for the limits of effort and size, which the source declares as `ContextVar`s."""

from contextlib import contextmanager


@contextmanager
def limits_set_to(values):
    """Within the block, each limit in the mapping `values` has the value given for it."""
    tokens = [limit.set(value) for limit, value in values.items()]
    try:
        yield
    finally:
        for token in tokens:
            token.var.reset(token)

"""Names for the nodes, links and gates that relcore adds to a model, which no other may have."""

from collections.abc import Container, Iterator
from itertools import count


def numbered_names(prefix: str, taken: Container[str]) -> Iterator[str]:
    """G1, G2, G3 and so on for the prefix G, without those that are `taken` when they are due."""
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)


def unused_name(name: str, taken: Container[str], separator: str = " ", first: int = 2) -> str:
    """`name` or, if that is taken, `name` with the lowest number from `first` on that is free."""
    if name not in taken:
        return name
    numbered = (f"{name}{separator}{number}" for number in count(first))
    return next(candidate for candidate in numbered if candidate not in taken)


def claim_with_primes(name: str, taken: set[str]) -> str:
    """`name` with as many primes (') as make it new. The result is added to `taken`."""
    while name in taken:
        name += "'"
    taken.add(name)
    return name

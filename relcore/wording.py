"""Lists and counts as they are written in a sentence. Every message and label uses these."""

from collections.abc import Iterable

LONGEST_QUOTE = 80
_MOST_NAMES = 5


def format_list(words: Iterable[str], conjunction: str = "and", most: int | None = None) -> str:
    """Words joined as in a sentence.

    Parameters
    ----------
    words : iterable of str
    conjunction : str
        The word before the last item.
    most : int, optional
        A longer list gives only this many items, and says how many more there are.

    Returns
    -------
    str
        Empty if there are no words.

    Examples
    --------
    >>> relcore.format_list(["A", "B", "C"]), relcore.format_list("ABCDE", "or", most=2)
    ('A, B and C', 'A, B or 3 more')
    """
    items = list(words)
    if most is not None and len(items) > most:
        items[most:] = [f"{len(items) - most:,} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def format_count(count: int, noun: str, plural: str | None = None) -> str:
    """A number of things, with the noun in the singular or the plural.

    Parameters
    ----------
    count : int
    noun : str
        In the singular.
    plural : str, optional
        By default, the noun with an "s".

    Returns
    -------
    str

    Examples
    --------
    >>> relcore.format_count(1, "part"), relcore.format_count(1200, "copy", "copies")
    ('1 part', '1,200 copies')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def quote(value: object) -> str:
    """A user's value as it should stand in a message: quoted if text, and never very long."""
    if isinstance(value, int) and value.bit_length() > 256:
        return "a number with very many digits"
    shown = f"'{value}'" if isinstance(value, str) else str(value)
    return shown if len(shown) <= LONGEST_QUOTE else shown[:LONGEST_QUOTE] + "…"


def quoted_list(
    names: Iterable[object], conjunction: str = "and", most: int | None = _MOST_NAMES
) -> str:
    """The first few of a user's names or values, each in quotes: 'A', 'B' and 3 more."""
    return format_list(map(quote, names), conjunction, most)

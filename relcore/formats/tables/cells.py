"""Text that stays text in a spreadsheet."""

import re

DITTOS = frozenset(('"', "''", "”", "〃", '-"-', "ditto", "Ditto", "同上", "상동"))
"""Cells that stand for the one above."""

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def escape_cell(text: str) -> str:
    """`text` for a CSV cell, with an apostrophe in front if a spreadsheet would run it.

    Parameters
    ----------
    text : str

    Returns
    -------
    str

    Examples
    --------
    >>> import relcore
    >>> relcore.escape_cell("=1+1"), relcore.escape_cell("pump")
    ("'=1+1", 'pump')
    """
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text

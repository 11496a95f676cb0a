"""The HTML that a notebook shows for a model or a result. All text is escaped."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from relcore.wording import format_count

MOST_ROWS = 30


def summary_html(
    title: str,
    facts: Mapping[str, str],
    rows: Sequence[Mapping[str, str]] = (),
    row_count: int = 0,
    notes: Iterable[str] = (),
) -> str:
    """A title, a list of facts, the first `rows` of a table that has `row_count`, and notes.

    A fact with no text is left out, and so is a column with no text in any row.
    """
    blocks = [f"<strong>{escape(title)}</strong>"]
    if lines := [f"<tr>{_cell('th', k)}{_cell('td', v)}</tr>" for k, v in facts.items() if v]:
        blocks.append(f"<table>{''.join(lines)}</table>")
    if rows:
        blocks.append(_table(rows))
    if row_count > len(rows):
        blocks.append(f"<p>{format_count(row_count - len(rows), 'more row')} not shown.</p>")
    if items := "".join(f"<li>{escape(note)}</li>" for note in notes):
        blocks.append(f"<ul>{items}</ul>")
    # Both classes tell MathJax, in its versions 2 and 3, that "$" in a name is not a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'


def _table(rows: Sequence[Mapping[str, str]]) -> str:
    every_column = dict.fromkeys(column for row in rows for column in row)
    columns = [column for column in every_column if any(row.get(column) for row in rows)]
    head = "".join(_cell("th", column) for column in columns)
    body = "".join(
        f"<tr>{''.join(_cell('td', row.get(column, '')) for column in columns)}</tr>"
        for row in rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _cell(tag: str, text: str) -> str:
    return f'<{tag} style="text-align: left">{escape(text)}</{tag}>'

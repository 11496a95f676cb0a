"""Escaping of users' text for Markdown, Plotly and file names."""

import html
import re

# Only the necessary characters are escaped, because a screen reader reads the backslashes aloud.
_MARKUP = re.compile(r"[\\`*_\[\]<>$~|&]")
# Streamlit recognises headings, lists, web addresses, :emoji: codes and arrows even if they are
# escaped. An invisible word joiner is inserted at these positions to prevent that.
_JOINER_POSITIONS = re.compile(
    r"^(?=[-+#]|\d+[.)] )|(?<=:)(?=\S)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[->=])", re.IGNORECASE
)
_WORD_JOINER = "\u2060"
_LONGEST_STEM = 80


def markdown(text: object) -> str:
    """For st.markdown, st.error, st.caption, labels and help."""
    one_line = _JOINER_POSITIONS.sub(_WORD_JOINER, " ".join(str(text).split()))
    return _MARKUP.sub(r"\\\g<0>", one_line)


def plotly(text: object) -> str:
    """For a chart's names, titles, ticks and hover text, which take HTML, %{…} and $…$."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def file_name(*parts: str, suffix: str = "") -> str:
    """A name that every system accepts: ('Pump 1/2', 'curve') gives pump-1-2-curve."""
    words = (re.sub(r"[\W_]+", "-", part.lower())[:_LONGEST_STEM].strip("-") for part in parts)
    stem = "-".join(filter(None, words)) or "relcore"
    return f"{stem}.{suffix}" if suffix else stem

"""Users' text, made safe for the places that would otherwise interpret it."""

import html
import re

# No more is escaped than must be: a screen reader is given a label with its backslashes.
_MARKUP = re.compile(r"[\\`*_\[\]<>$~|&]")
# A word joiner, which has no width, goes before a heading or list mark, and into the addresses,
# :emoji: and arrows that Streamlit finds even where they are escaped.
_BREAKS = re.compile(
    r"^(?=[-+#]|\d+[.)] )|(?<=:)(?=\S)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[->=])", re.IGNORECASE
)
_WORD_JOINER = "\u2060"
_LONGEST_STEM = 80


def markdown(text: object) -> str:
    """For st.markdown, st.error, st.caption, labels and help."""
    one_line = _BREAKS.sub(_WORD_JOINER, " ".join(str(text).split()))
    return _MARKUP.sub(r"\\\g<0>", one_line)


def plotly(text: object) -> str:
    """For a chart's names, titles, ticks and hover text, which take HTML, %{…} and $…$."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def file_name(*parts: str, suffix: str = "") -> str:
    """A name that every system accepts: ('Pump 1/2', 'curve') gives pump-1-2-curve."""
    words = (re.sub(r"[\W_]+", "-", part.lower())[:_LONGEST_STEM].strip("-") for part in parts)
    stem = "-".join(filter(None, words)) or "relcore"
    return f"{stem}.{suffix}" if suffix else stem

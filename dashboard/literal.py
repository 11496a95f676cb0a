"""Users' text, made safe for the places that would otherwise interpret it."""

import html
import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds addresses, :emoji: and arrows after it has resolved escapes. A word joiner,
# which has no width, breaks each of them up.
_FOUND_AFTER_ESCAPES = re.compile(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[->=])", re.I)
_WORD_JOINER = "\u2060"
_LONGEST_STEM = 80


def markdown(text: object) -> str:
    """For st.markdown, st.error, st.caption, labels and help."""
    one_line = _FOUND_AFTER_ESCAPES.sub(_WORD_JOINER, " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", one_line)


def plotly(text: object) -> str:
    """For a chart's names, titles, ticks and hover text, which take HTML, %{…} and $…$."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def file_name(*parts: str, suffix: str = "") -> str:
    """A name that every system accepts: ('Pump 1/2', 'curve') gives pump-1-2-curve."""
    words = (re.sub(r"[\W_]+", "-", part.lower())[:_LONGEST_STEM].strip("-") for part in parts)
    stem = "-".join(filter(None, words)) or "relcore"
    return f"{stem}.{suffix}" if suffix else stem

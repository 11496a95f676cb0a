"""Fault trees in the Open-PSA Model Exchange Format."""

from relcore.formats.format import Format
from relcore.formats.open_psa.reader import START, read
from relcore.formats.open_psa.writer import write

FORMAT = Format(
    "open-psa",
    "Open-PSA fault tree",
    (".xml",),
    read,
    START,
    write,
    "application/xml",
    is_xml=True,
)

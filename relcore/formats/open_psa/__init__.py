"""Fault trees in the Open-PSA Model Exchange Format."""

from relcore.formats.format import XML_PROLOGUE, Format
from relcore.formats.open_psa.reader import read
from relcore.formats.open_psa.writer import write

FORMAT = Format(
    "open-psa",
    "Open-PSA fault tree",
    (".xml",),
    read,
    XML_PROLOGUE + r"<(?:\w+:)?(?:opsa-mef|open-psa)\b",
    write,
    "application/xml",
    is_xml=True,
)

"""Recognise formats that relcore does not read, so that the error can name them and give advice."""

import io
import re
import zipfile
from pathlib import PurePath

from relcore.errors import ModelError
from relcore.formats.format import XML_PROLOGUE

_AS_TABLE = "Save its links as a CSV table with the columns 'from' and 'to'."
AS_TREE = (
    "Bring the tree in as an Open-PSA file, or as a table of gates with the columns Name, Gate, "
    "Inputs and those of the lives."
)
_AS_EITHER = f"{_AS_TABLE} Is it a fault tree? {AS_TREE}"
_AS_XLSX = "Save it as xlsx or CSV."
_AS_DIAGRAM = "Open it in draw.io and save it as .drawio."
_LINE = r"(?:\A|[\r\n])[ \t]*+"
# A comment or a label in an XML or JSON file may quote a formula.
_PLAIN_LINE = r"\A(?!\s*+[<{]).*?" + _LINE
_XML = rf"\A{XML_PROLOGUE}<(?:\w+:)?"
_JSON = r"\A\s*+\{"

# The name of the format, a pattern that only its files match, and advice for the user.
_TEXTS = (
    ("a SWMM model", _LINE + r"\[(?:CONDUITS|SUBCATCHMENTS)\]\s*[\r\n]", _AS_TABLE),
    (
        "an EPANET network",
        _LINE + r"\[(?:JUNCTIONS|RESERVOIRS|TANKS|PIPES|PUMPS|VALVES)\][ \t]*+[\r\n;]",
        _AS_TABLE,
    ),
    (
        "an SNDlib network",
        rf"\A\s*+\?SNDlib|{_LINE}(?:NODES|LINKS) \([ \t]*+[\r\n]|{_XML}network\b[^>]*sndlib",
        _AS_TABLE,
    ),
    ("a Galileo fault tree", _PLAIN_LINE + r'(?i:toplevel) +(?:"[^"\r\n]+"|\w+) *;', AS_TREE),
    ("a Storm fault tree", _JSON + r'(?=.*?"toplevel"\s*:\s*["\d]).*?"nodes"\s*:', AS_TREE),
    (
        "a PFTA fault tree",
        _PLAIN_LINE + r"(?:Gate|Event): *[\w-]+\s+- (?:label|type|inputs|model\w*):",
        AS_TREE,
    ),
    ("an Aralia fault tree", _PLAIN_LINE + r"[\w-]+ *:= *[@#]?\([^\r\n]*[&|,]", AS_TREE),
    ("an S2ML fault tree", _PLAIN_LINE + r"gate [\w.-]+ *= [^;]{1,999};", AS_TREE),
    ("a SAPHIRE fault tree", _JSON + r'.*?"saphiresolveinput"\s*:', AS_TREE),
    ("an EMFTA or OSATE fault tree", _XML + r"(?:FTAModel|FaultTree)\b", AS_TREE),
    ("a SCRAM project", _XML + r"scram\b", "Open the Open-PSA files that it lists."),
    ("an AltaRica model", _LINE + r"(?:class|block) \w+\s*[\r\n]\s*+Boolean \w", AS_TREE),
    ("a PRISM model", _LINE + r"(?:ctmc|dtmc|endmodule)[ \t]*+[\r\n]", _AS_TABLE),
    ("a MATPOWER case", _LINE + r"(?:function mpc\b|mpc\.(?:bus|branch) *=)", _AS_TABLE),
    ("a PSS/E case", r"0 */ *(?i:end of bus data)", _AS_TABLE),
    ("an OpenDSS circuit", _LINE + r'(?i:new +(?:object=)?"?(?:circuit|line)\.\w)', _AS_TABLE),
    ("a Pajek network", _LINE + r"(?i:\*vertices) +\d", _AS_TABLE),
    ("a DIMACS graph", _LINE + r"p (?:edge|sp|max|min) \d+ \d+[ \t]*+[\r\n]", _AS_TABLE),
    ("a Matrix Market file", r"\A%%MatrixMarket", _AS_TABLE),
    (
        "a Mermaid chart",
        _LINE + r"(?:flowchart|graph) (?:LR|RL|TB|TD|BT);?[\r\n](?!\s*\{)",
        _AS_TABLE,
    ),
    ("a PlantUML diagram", r"\A\s*+@startuml", _AS_TABLE),
    ("a GEXF graph", _XML + r"gexf\b", "Export it from Gephi as GraphML."),
    ("a CIM or other RDF model", _XML + r"RDF\b", _AS_TABLE),
    ("a SysML or UML model (XMI)", _XML + r"XMI\b", _AS_TABLE),
    ("an Excel 2003 XML workbook", _XML + r"Workbook\b", _AS_XLSX),
    ("a web page", _XML + r"(?i:html|table)\b", "Copy its table and paste it, or save it as CSV."),
    ("a pandapower network", _JSON + r'\s*"_module": *"pandapower', _AS_TABLE),
    ("GeoJSON", _JSON + r'\s*"type": *"FeatureCollection"', _AS_TABLE),
)
_FIRST_BYTES = (
    ("a PDF document", b"%PDF-", "Copy its table and paste it, or save it as CSV."),
    ("a PNG picture", b"\x89PNG", "If draw.io made it, save the diagram as .drawio."),
    ("a JPEG picture", b"\xff\xd8\xff", _AS_TABLE),
    ("a MATLAB data file", b"MATLAB 5.0 MAT", _AS_TABLE),
    ("an SQLite database", b"SQLite format 3\0", _AS_TABLE),
    ("an Access database", b"\0\1\0\0Standard ", _AS_TABLE),
    ("a Parquet table", b"PAR1\x15", _AS_XLSX),
    ("a gzip archive", b"\x1f\x8b", "Unpack it first."),
)
_MEMBERS = (
    ("an OpenDocument file", "content.xml", _AS_XLSX),
    ("a binary Excel workbook (xlsb)", "xl/workbook.bin", _AS_XLSX),
    ("a Visio drawing", "visio/document.xml", _AS_DIAGRAM),
    ("a Word document", "word/document.xml", "Copy its table and paste it, or save it as CSV."),
    ("a PowerPoint presentation", "ppt/presentation.xml", _AS_TABLE),
)
_SUFFIXES = (
    ("a ReliaSoft project", r"\.rsg?[rz]\d*", _AS_EITHER),
    ("an Isograph project", r"\.(?:rwb|awb)x?", _AS_EITHER),
    ("an OpenFTA fault tree", r"\.fta", AS_TREE),
    ("a CAFTA fault tree", r"\.caf", AS_TREE),
    ("a SAPHIRE fault tree", r"\.(?:ftl|sra)", AS_TREE),
    ("a RiskSpectrum model", r"\.(?:rsa|rpp)", AS_TREE),
    ("a Visio drawing", r"\.vsd", _AS_DIAGRAM),
)
_SAMPLE = 20_000


def refuse_text(text: str) -> None:
    for what, pattern, advice in _TEXTS:
        if re.search(pattern, text[:_SAMPLE], re.S):
            raise _refusal(what, advice)


def refuse_binary(data: bytes, name: str = "") -> None:
    members = _members(data)
    suffix = PurePath(name).suffix.lower()
    for what, _, advice in (
        *(kind for kind in _FIRST_BYTES if data.startswith(kind[1])),
        *(kind for kind in _MEMBERS if kind[1] in members),
        *(kind for kind in _SUFFIXES if re.fullmatch(kind[1], suffix)),
    ):
        raise _refusal(what, advice)


def _members(data: bytes) -> list[str]:
    try:
        return zipfile.ZipFile(io.BytesIO(data)).namelist() if data.startswith(b"PK") else []
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return []  # The workbook's reader says that it is damaged.


def _refusal(what: str, advice: str) -> ModelError:
    return ModelError(f"This is {what}, which relcore does not read. {advice}", code="not-read")

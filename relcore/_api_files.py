from relcore.formats.cells import escape_cell
from relcore.formats.columns import Column
from relcore.formats.files import Export, FileWarning, export, from_networkx, load, save
from relcore.formats.reading import Reading, read

__all__ = [
    "Column",
    "Export",
    "FileWarning",
    "Reading",
    "escape_cell",
    "export",
    "from_networkx",
    "load",
    "read",
    "save",
]

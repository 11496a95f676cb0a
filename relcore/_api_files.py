from relcore.formats.cells import escape_cell
from relcore.formats.files import load, save

__all__ = ["escape_cell", "load", "save"]

"""The limits on the size of a file. Each is checked before the work that it guards."""

from relcore.errors import LimitError
from relcore.model.networks.diagram import MAX_LINKS, MAX_NODES

MAX_BYTES = 20 * 2**20
MAX_UNPACKED = 60 * 2**20
MAX_DEPTH = 100
MAX_COLUMNS = 256
MAX_ROWS = MAX_LINKS + MAX_NODES
MAX_ITEMS = 2_000_000

_ADVICE = "Remove what the analysis does not need."


def check_length(size: int) -> None:
    if size > MAX_BYTES:
        raise LimitError(f"The file is larger than the limit of {MAX_BYTES // 2**20} MB. {_ADVICE}")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED:
        raise LimitError(
            f"The workbook unpacks to over {MAX_UNPACKED // 2**20} MB. "
            "Save the sheet with the links as CSV."
        )


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise too_deep()


def too_deep() -> LimitError:
    return LimitError(f"The file nests more than {MAX_DEPTH} levels deep, which no model needs.")


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise LimitError(f"The file has over {MAX_COLUMNS} columns or attributes. {_ADVICE}")


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise LimitError(
            f"The table has over {MAX_ROWS:,} rows, and the limit is {MAX_LINKS:,} links. "
            "Analyse its subsystems separately, and enter each as one block.",
            code="too-many-rows",
        )


def check_items(count: int, what: str, most: int = MAX_ITEMS) -> None:
    if count > most:
        raise LimitError(f"The file has over {most:,} {what}. {_ADVICE}")

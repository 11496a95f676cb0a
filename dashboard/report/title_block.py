"""Who hands a report in, for what and when."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TitleBlock:
    """An empty title is the model's name, an empty date is today's, and the rest are left out."""

    title: str = ""
    author: str = ""
    project: str = ""
    revision: str = ""
    date: str = ""

"""Notes that more than one engine gives."""

from collections.abc import Iterable

from relcore.notes import Note

FIXED_PARTS_ONLY = Note(
    "MTTF is undefined: no part has a life that depends on time.", "mttf-undefined"
)
NEVER_FAILS = Note(
    "MTTF is infinite: the system can keep working with only the parts that have a fixed "
    "probability or never fail.",
    "mttf-infinite",
)
TAIL_TOO_LONG = Note(
    "MTTF is not given: the system can outlast 1e300 time units.", "mttf-not-given"
)


def apart_from_mttf(notes: Iterable[Note]) -> tuple[Note, ...]:
    """`notes` without those that say why there is no MTTF."""
    missing = (FIXED_PARTS_ONLY.code, NEVER_FAILS.code, TAIL_TOO_LONG.code)
    return tuple(note for note in notes if note.code not in missing)


COMES_AND_GOES = Note(
    "With 'not' or 'xor' gates the top event can occur and then end. The unreliability is the "
    "probability that it is present at that time, and there is no MTTF.",
    "mttf-undefined",
)

"""Notes that more than one engine gives."""

FIXED_PARTS_ONLY = "MTTF is undefined: no part has a life that depends on time."
NEVER_FAILS = "MTTF is infinite: the system can keep working on parts that are fixed or never fail."
TAIL_TOO_LONG = "MTTF is not given: the system can outlast 1e300 time units."


def points_only(engine: str, *, is_timed: bool) -> str:
    """Why an engine that estimates single times gives no MTTF."""
    if not is_timed:
        return FIXED_PARTS_ONLY
    return f"MTTF is not given: '{engine}' estimates single times. Use 'exact' or 'monte-carlo'."


def not_on_mttf(notes: tuple[str, ...]) -> tuple[str, ...]:
    """`notes` without those on a missing MTTF, which all begin alike."""
    return tuple(note for note in notes if not note.startswith("MTTF"))

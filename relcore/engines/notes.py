"""Notes that more than one engine gives."""

FIXED_PARTS_ONLY = "MTTF is undefined: no part has a life that depends on time."
NEVER_FAILS = "MTTF is infinite: the system can keep working on parts that are fixed or never fail."
TAIL_TOO_LONG = "MTTF is not given: the system can outlast 1e300 time units."

"""Which SIL band of IEC 61508 a figure falls in, or why no band is given.

A band is withheld where the figure would mislead: for example, PFH is near 0 for a system that has
failed permanently, because no new outage can begin. Every such decision is made here.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from relcore.engines.exact import ExactSystem
from relcore.model.lifetimes import Life
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.wording import format_list, quoted_list
from relcore.work import Work

# IEC 61508-1, tables 2 and 3: the upper ends of the bands of SIL 1 to 4, then the lower end of 4.
PFD_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
PFH_LIMITS = (1e-5, 1e-6, 1e-7, 1e-8, 1e-9)
_BAND_TEXTS = (
    "in no SIL band",
    *(f"in the band of SIL {sil}" for sil in (1, 2, 3, 4)),
    "better than the band of SIL 4",
)
_DOWN_FOR_GOOD, _MAY_STAY_DOWN = "sil-down-for-good", "sil-may-stay-down"
_MOSTLY_DOWN = Note(
    "No SIL band is given for PFH. It is low only because the system is down for much of the "
    "time, and no outage can begin while it is down.",
    "sil-mostly-down",
    "warning",
)
_NO_HOURS = Note(
    "PFH and its SIL band are not given: they need a time unit that can be converted to hours.",
    "sil-no-time-unit",
    option="time_unit",
)


class SilBands(NamedTuple):
    """The fields that `Safety` and `ServiceLevel` share."""

    sil_low_demand: int | None
    sil_high_demand: int | None
    band_low_demand: str | None
    band_high_demand: str | None
    notes: tuple[Note, ...]


def band_number(figure: float, limits: Sequence[float]) -> int:
    """0 for no band, 1 to 4 for that SIL, and 5 for better than SIL 4."""
    return sum(figure < limit for limit in limits)


def sil_bands(
    pfd: Estimate | None,
    pfh: Estimate | None,
    restrictions: Sequence[Note],
    period: str,
    *,
    has_hours: bool,
) -> SilBands:
    """The bands of PFDavg and PFH, which are averages over `period`.

    `restrictions` are the model's notes from `band_restrictions`.
    """
    notes = list(restrictions)
    codes = {note.code for note in notes}
    if pfd and pfd.value >= 1 and _DOWN_FOR_GOOD not in codes:
        text = f"No SIL band is given: the system is down all the time {period}."
        notes.append(Note(text, _DOWN_FOR_GOOD, "warning"))
    if any(note.code != _MAY_STAY_DOWN for note in notes):
        return SilBands(None, None, None, None, tuple(notes))
    if not has_hours:
        notes.append(_NO_HOURS)
    if missing := ["PFDavg"] * (not pfd) + ["PFH"] * (not pfh and has_hours):
        text = (
            f"No SIL band is given for {format_list(missing, 'or')}: there is no such figure "
            f"{period}."
        )
        notes.append(Note(text, "sil-figure-missing"))
    if codes:  # The system may fail permanently, which PFH does not show.
        pfh = None
    elif pfd and pfh and _is_low_by_being_down(pfh, pfd):
        pfh = None
        notes.append(_MOSTLY_DOWN)
    low = band_number(pfd.high, PFD_LIMITS) if pfd else None
    high = band_number(pfh.high, PFH_LIMITS) if pfh else None
    for name, figure, limits in (("PFDavg", pfd, PFD_LIMITS), ("PFH", pfh, PFH_LIMITS)):
        if figure and band_number(figure.low, limits) > band_number(figure.high, limits):
            text = f"The interval of {name} spans two SIL bands or more. Its upper end decides."
            notes.append(Note(text, "sil-from-upper-bound"))
    return SilBands(_sil(low), _sil(high), _band_text(low), _band_text(high), tuple(notes))


def _sil(number: int | None) -> int | None:
    return None if number is None else min(number, 4)


def _band_text(number: int | None) -> str | None:
    return None if number is None else _BAND_TEXTS[number]


def _is_low_by_being_down(pfh: Estimate, pfd: Estimate) -> bool:
    """Whether PFDavg is in no band, and the outages per hour of up time are in a worse band."""
    while_up = pfh.high / (1 - pfd.value)
    return pfd.value >= PFD_LIMITS[0] and band_number(while_up, PFH_LIMITS) < band_number(
        pfh.high, PFH_LIMITS
    )


def band_restrictions(network: Network) -> tuple[Note, ...]:
    """The reasons in the model itself to withhold a band, whatever its figures are."""
    return (
        *_on_permanent_outage(network),
        *_on_never_failing(network),
        *_on_unused_columns(network),
    )


def _on_unused_columns(network: Network) -> Iterator[Note]:
    if network.unused_columns:
        yield Note(
            "No SIL band is given: these columns of the model's table were not used, and may "
            f"affect PFDavg and PFH: {quoted_list(network.unused_columns)}. If they do not matter, "
            "mark them as irrelevant.",
            "sil-columns-unused",
            "warning",
            option="columns",
            flags="--column NAME=irrelevant; in a model file, remove 'unused_columns'",
        )


def _on_never_failing(network: Network) -> Iterator[Note]:
    graph = expand(network).graph
    if network.is_coherent and graph.works(range(len(graph.part_names))):
        text = (
            "No SIL band is given: the system works even if every part has failed. Look for a "
            "path whose nodes and links have no life."
        )
        yield Note(text, "sil-cannot-fail", "warning")


def _on_permanent_outage(network: Network) -> Iterator[Note]:
    expansion = expand(network)
    are_restored = all(part.is_restored and not part.spares for part in expansion.parts)
    if network.is_coherent and expansion.graph.has_path and are_restored:
        return
    graph, permanent = expansion.graph, [*map(_permanent_failure, expansion.parts)]
    certain = [number for number, part in enumerate(permanent) if part.is_certain]
    possible = [number for number, part in enumerate(permanent) if part.is_possible]
    if _is_down_without(network, certain):
        names = [graph.part_names[number] for number in certain]
        why = (
            f", because these parts are never restored: {quoted_list(names)}. Give them a repair, "
            "or a proof test at the interval at which they are replaced"
        )
        text = (
            "No SIL band is given: the system eventually stays down "
            f"permanently{why if names else ''}."
        )
        yield Note(text, _DOWN_FOR_GOOD, "warning", parts=names)
    elif possible and network.is_coherent and not graph.works(possible):
        names = [graph.part_names[number] for number in possible]
        text = (
            "No SIL band is given for PFH. The system may be down permanently, because these parts "
            f"are never restored: {quoted_list(names)}. PFDavg includes that, but PFH does not "
            "show it."
        )
        yield Note(text, _MAY_STAY_DOWN, "warning", parts=names)


def _is_down_without(network: Network, failed: list[int]) -> bool:
    """Whether the system is down with these parts failed, whatever the others do."""
    graph = expand(network).graph
    if network.is_coherent:
        return not graph.works(failed)
    q = np.full((len(graph.part_names), 1), 0.5)
    q[failed] = 1
    up, _ = ExactSystem(network).structure(work := Work()).of(1 - q, q, work)
    return not up[0]


class _PermanentFailure(NamedTuple):
    """Whether a part is certain to end up permanently failed, and whether it can."""

    is_certain: bool
    is_possible: bool


def _permanent_failure(part: ExpandedPart) -> _PermanentFailure:
    def probability_lost(life: Life, repair: Life | None, switch: float = 1.0) -> float:
        if life.timed:
            return 0.0 if repair or part.tests or part.maintenance else 1.0
        return 1 - switch + switch * float(life.probabilities(0)[1])

    units = [(probability_lost(part.life, part.repair), part.count)]
    units += [(probability_lost(s.life or part.life, s.repair, s.switch), 1) for s in part.spares]
    may_last = sum(count for probability, count in units if probability < 1)
    sure_to_last = sum(count for probability, count in units if probability == 0)
    return _PermanentFailure(may_last < part.needed, sure_to_last < part.needed)

"""Build a part's failure modes and its proof test from the figures of a data sheet or an FMECA.

Rates by class of failure, rows of modes, a diagnostic coverage and a partial test stay among a
part's fields until every table has added to them. `build_modes` then makes the model's fields.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.records.lives import NEVER_FAILS
from relcore.formats.importer.records.part_fields import AGEING_RATE, BETA, CAUSE
from relcore.formats.text.failure_classes import DETECTED, SAFE, UNDETECTED, FailureClass
from relcore.formats.text.vocabulary import (
    DETECTED_BETA,
    DIAGNOSTIC_COVERAGE,
    HIDDEN_REPAIR,
    MISSION,
    MODE_RATIO,
    PARTIAL_COVERAGE,
    PARTIAL_INTERVAL,
    SHEET_FIELDS,
)
from relcore.model.checks import at
from relcore.model.lifetimes import Exponential, Life
from relcore.model.lifetimes.first_of_modes import FirstOfModes
from relcore.model.parts.records import Effect, Mode, ProofTest
from relcore.wording import quote, quoted_list

RATES, MODE_ROWS = "rates by class", "rows of failure modes"
"""Keys among a part's fields: its lives by a symbol such as "DU", and its `ModeRow`s."""

_OF_DATA_SHEET = {RATES, MODE_ROWS, *SHEET_FIELDS}
_ROUNDING = 0.02
_NO_TEST = "no proof test interval is given for the undetected failures"
_NOTES = {
    "detected-beta-assumed": "βD is not given, so half of β was taken for the detected and the "
    "safe failures of {}.",
    "detected-rate-derived": "λDD is not given for {}, so it was derived from λDU and the "
    "diagnostic coverage.",
    "no-undetected-rate": "No λDU is given for {}, so it was taken to be 0.",
    "coverage-differs": "The diagnostic coverage of {} is not λDD / (λDD + λDU). The rates were "
    "used.",
    "partial-test-included": "The proof test of {} was taken to find every failure that the "
    "partial test finds.",
    "no-test-interval": f"{_NO_TEST.capitalize()} of {{}}. Give it before you use a safety figure.",
    "no-repair": "No repair time is given for the detected failures of {}, so they are never "
    "repaired.",
    "ratios-incomplete": "The mode ratios of {} add up to less than 100%. The rest of the failure "
    "rate was left out.",
    "trip-not-tested": "A safe failure is taken to trip at once, so the proof test of the "
    "undetected safe failures of {} was not used.",
    "no-effect": "The failure modes of {} that have no effect were left out.",
}


class ModeRow(NamedTuple):
    """One row of an FMECA, with its times in the model's unit."""

    name: str
    failure_class: FailureClass
    life: Life | None
    fields: Mapping[str, Any]


def build_modes(parts: Sequence[RowEntry], draft: FileDraft, *, is_whole: bool = True) -> None:
    """`is_whole` is false for pasted cells, to which the user can still add a test interval."""
    noted: dict[str, list[str]] = {}
    for part in parts:
        if not part.fields.keys().isdisjoint(_OF_DATA_SHEET):
            with at(f"{part.place}, part {quote(part.part_name)}"):
                for code in _ModeBuilder(part, is_whole).build():
                    noted.setdefault(code, []).append(part.part_name)
    for code, names in noted.items():
        draft.note(_NOTES[code].format(quoted_list(names)), code, parts=names)


def apply_ageing_rate(part: RowEntry) -> None:
    """A duty cycle or a factor changes the life of the part, or that of each of its modes."""
    if part.life and part.life.timed and AGEING_RATE in part.fields:
        factor = 1 / part.fields.pop(AGEING_RATE)
        part.life = part.life.scaled(factor)
        if modes := part.fields.get("modes"):
            part.fields["modes"] = tuple(replace(m, life=m.life.scaled(factor)) for m in modes)


class _ModeBuilder:
    """Replaces the figures among one part's fields."""

    def __init__(self, part: RowEntry, is_whole: bool) -> None:
        self._part, self._stated, self._is_whole = part, part.fields, is_whole
        self._is_redundant = (part.fields.get("count") or 1) > 1
        self._codes: dict[str, None] = {}

    def build(self) -> list[str]:
        """Return the codes of the notes that are due."""
        part, stated = self._part, self._stated
        if "modes" in stated:
            raise ModelError("it has failure modes already. Give the figures to each mode.")
        fields = part.fields = {k: v for k, v in stated.items() if k not in _OF_DATA_SHEET}
        if part.life is None or not (part.life.timed or MODE_ROWS in stated):
            if DIAGNOSTIC_COVERAGE in stated and part.life is not NEVER_FAILS:
                raise ModelError("a diagnostic coverage needs a failure rate.")
            fields |= {"test": test} if (test := self._test_of(stated)) else {}
            return []
        rows = stated.get(MODE_ROWS) or [ModeRow("", FailureClass(), part.life, stated)]
        self._check_ratios(rows)
        modes = [(mode, row) for row in rows for mode in self._modes_of(row)]
        fields.pop("test", None)
        if len(modes) == 1 and stated.keys().isdisjoint((RATES, MODE_ROWS, DIAGNOSTIC_COVERAGE)):
            only = {"test": modes[0][0].test, "repair": modes[0][0].repair}
            fields |= {key: value for key, value in only.items() if value}
        elif modes:
            fields["modes"] = self._with_common_causes(modes)
            part.life = FirstOfModes(tuple(mode.life for mode in fields["modes"]))
        else:
            part.life, part.fields = None, {}
        return list(self._codes)

    def _check_ratios(self, rows: Sequence[ModeRow]) -> None:
        total = sum(row.fields.get(MODE_RATIO, 0) for row in rows)
        if total > 1 + _ROUNDING:
            raise ModelError(f"its mode ratios add up to {total:.0%}, which is more than 100%.")
        if 0 < total < 1 - _ROUNDING:
            self._codes["ratios-incomplete"] = None

    def _modes_of(self, row: ModeRow) -> Iterator[Mode]:
        if row.failure_class.has_no_effect:
            self._codes["no-effect"] = None
            return
        lives = self._lives_by_class(row)
        for symbol, life in lives.items():
            failure_class = FailureClass(*symbol) if symbol else row.failure_class
            if symbol in ("", "D"):
                symbol = "DU" if "test" in row.fields else "D"
            name = row.name if row.name and len(lives) == 1 else f"{row.name} {symbol}"
            life = _share_of(life, row.fields.get(MODE_RATIO, 1))
            if life and row.name and AGEING_RATE in row.fields:
                life = life.scaled(1 / row.fields[AGEING_RATE])
            if life:
                with at(f"mode {quote(name.strip())}"):
                    yield from self._tested(name.strip(), life, failure_class, row)

    def _lives_by_class(self, row: ModeRow) -> dict[str, Life | None]:
        """The row's lives by a symbol such as "DU". A life that is not divided has no symbol."""
        coverage = row.fields.get(DIAGNOSTIC_COVERAGE)
        if row.life is None and row.name:
            raise ModelError(f"its mode {quote(row.name)} needs a failure rate or a mode ratio.")
        lives = dict(row.fields.get(RATES, {}))
        if not lives and (coverage is None or row.failure_class.effect == SAFE):
            return {"": row.life}
        lives = lives or {"D": row.life}
        if not row.name and lives.keys().isdisjoint(("DU", "D")):
            self._codes["no-undetected-rate"] = None
        for total in "DS":
            _divide_total(lives, total)
        if coverage is not None and "D" in lives:
            whole = lives.pop("D")
            lives["DU"] = _share_of(whole, 1 - Decimal(repr(coverage)))
            lives["DD"] = _share_of(whole, coverage)
        elif coverage and coverage < 1 and lives.get("DU") and "DD" not in lives:
            lives["DD"] = _share_of(lives["DU"], coverage / (1 - coverage))
            self._codes["detected-rate-derived"] = None
        elif coverage is not None:
            detected, undetected = (_rate(lives.get(symbol)) for symbol in ("DD", "DU"))
            total_rate = detected + undetected
            if total_rate and abs(float(detected / total_rate) - coverage) > _ROUNDING:
                self._codes["coverage-differs"] = None
        return {s: lives[s] for s in ("DU", "DD", "D", "SU", "SD", "S") if lives.get(s)}

    def _tested(
        self, name: str, life: Life, failure_class: FailureClass, row: ModeRow
    ) -> Iterator[Mode]:
        """The mode, with its test if it is hidden. Three kinds of test need two modes."""
        fields, is_safe = row.fields, failure_class.effect == SAFE
        repair = fields.get("repair") if row.name else None
        is_repaired = repair or "repair" in self._stated
        beta = self._beta(row, is_detected=is_safe or failure_class.detection == DETECTED)
        mode = Mode(
            name, life, repair=repair, beta=beta, effect=Effect.TRIP if is_safe else Effect.FAIL
        )
        if is_safe or failure_class.detection == DETECTED:
            rows = self._stated.get(MODE_ROWS) or [row]
            if not (is_safe or is_repaired) and any("test" in other.fields for other in rows):
                self._codes["no-repair"] = None
            if row.failure_class == FailureClass(SAFE, UNDETECTED) and "test" in fields:
                self._codes["trip-not-tested"] = None
            yield mode
            return
        test = self._test_of(fields)
        if test and (after_test := fields.get(HIDDEN_REPAIR) or self._stated.get(HIDDEN_REPAIR)):
            mode = replace(mode, repair=after_test)
        if test is None and failure_class.detection == UNDETECTED:
            if is_repaired and self._is_whole:
                raise ModelError(f"{_NO_TEST}. Add it in a column such as 'Test interval (h)'.")
            self._codes["no-test-interval"] = None
        if test and PARTIAL_INTERVAL in fields and fields["test"].is_partial:
            by_partial, by_proof = (Decimal(repr(t.coverage)) for t in (test, fields["test"]))
            if by_partial > by_proof:
                raise ModelError("its partial test cannot find more than its proof test does.")
            self._codes["partial-test-included"] = None
            if found := _share_of(life, by_partial):
                partial = ProofTest(test.interval)
                yield replace(mode, id=f"{name} (partial test)", life=found, test=partial)
            rest = float((by_proof - by_partial) / (1 - by_partial))
            test = replace(self._with_mission(fields["test"]), coverage=rest)
            mode = replace(mode, life=_share_of(life, 1 - by_partial) or life)
        yield replace(mode, test=test)

    def _beta(self, row: ModeRow, *, is_detected: bool) -> float | None:
        """A row that is one mode states that mode's own β. Any other β is for undetected modes."""
        figures = {**self._stated, **row.fields}
        beta: float | None = figures.get(BETA)
        is_divided = row.fields.keys() & {RATES, DIAGNOSTIC_COVERAGE}
        if is_detected and DETECTED_BETA in row.fields:
            return float(row.fields[DETECTED_BETA])
        if not is_detected or (row.name and BETA in row.fields and not is_divided):
            return beta
        if DETECTED_BETA in figures or not beta:
            return figures.get(DETECTED_BETA, beta)
        if self._is_redundant or CAUSE in figures:
            self._codes["detected-beta-assumed"] = None
        return beta / 2

    def _with_common_causes(self, modes: list[tuple[Mode, ModeRow]]) -> tuple[Mode, ...]:
        """A β belongs to the group that its row names, or else to the part's own units."""
        part = self._part
        group, beta = part.fields.pop(CAUSE, ""), part.fields.pop(BETA, None)
        groups = {mode.id: row.fields.get(CAUSE, group) for mode, row in modes}
        if group and all((groups[mode.id], mode.beta) == (group, beta) for mode, _ in modes):
            part.fields |= {CAUSE: group, BETA: beta}
            return tuple(replace(mode, beta=None) for mode, _ in modes)
        uses = Counter(groups.values())
        # Below its part's own row, as relcore writes it, a β is not meant for other rows.
        has_own_row = any(mode.place != part.place for mode in part.mode_rows[:1])
        for mode, _ in modes:
            if name := groups[mode.id]:
                name = f"{name}/{mode.id}" if name == group or uses[name] > 1 else name
                part.mode_causes += ((mode.id, name, mode.beta),)
            elif mode.beta and not (self._is_redundant or has_own_row) and self._is_whole:
                part.fields[BETA] = mode.beta  # It is reported as a β without effect.
        return tuple(replace(m, beta=None) if groups[m.id] else m for m, _ in modes)

    def _test_of(self, fields: Mapping[str, Any]) -> ProofTest | None:
        """The most frequent test. What a partial test misses is left to the proof test."""
        test: ProofTest | None = fields.get("test")
        interval, coverage = fields.get(PARTIAL_INTERVAL), fields.get(PARTIAL_COVERAGE)
        if interval is None and not coverage:
            return test and self._with_mission(test)
        if test is None or interval is None or coverage is None:
            raise ModelError(
                "a partial test needs an interval, a coverage and a proof test interval."
            )
        if interval > test.interval:
            raise ModelError(
                "its partial test is less frequent than its proof test. Check the units."
            )
        if test.first is not None:
            raise ModelError("the time of a first test cannot be combined with a partial test.")
        return ProofTest(interval, coverage=coverage, full_interval=test.interval)

    def _with_mission(self, test: ProofTest) -> ProofTest:
        is_open = test.is_partial and not test.full_interval
        return replace(test, full_interval=self._stated.get(MISSION)) if is_open else test


def _divide_total(lives: dict[str, Life | None], total: str) -> None:
    """Remove λD or λS if one of its two parts is given. The other is then the difference."""
    parts = [total + letter for letter in (UNDETECTED, DETECTED)]
    given = [symbol for symbol in parts if symbol in lives]
    if total not in lives or not given:
        return
    whole = lives.pop(total)
    rate, known = _rate(whole), sum(_rate(lives[symbol]) for symbol in given)
    if (known > rate or given == parts) and not math.isclose(known, rate, rel_tol=_ROUNDING):
        raise ModelError(f"its λ{total} does not agree with λ{' + λ'.join(given)}.")
    for symbol in {*parts} - {*given}:
        lives[symbol] = _share_of(whole, 1 - known / rate) if rate > known else None


def _rate(life: Life | None) -> Decimal:
    if life is None:
        return Decimal(0)
    if not isinstance(life, Exponential):
        raise ModelError(
            "a coverage or a mode ratio is a share of a failure rate, so it needs a failure rate "
            "or an MTBF. For another life, give each failure mode a life of its own."
        )
    return Decimal(repr(life.rate)) if life.rate else 1 / Decimal(repr(life.mean_time))


def _share_of(life: Life | None, share: float | Decimal) -> Life | None:
    """The life of a share of the failures, or None if that share is 0."""
    if share == 1 or life is None:
        return life
    rate = float(_rate(life) * Decimal(str(share)))
    return Exponential(rate, error_factor=life.error_factor) if rate else None

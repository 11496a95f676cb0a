"""The vocabulary of a table of gates: that of parts, and the columns that give the logic."""

import re
from collections.abc import Iterator, Sequence

from relcore.formats.importer.rules import RULES
from relcore.formats.importer.vocabulary import ModelVocabulary
from relcore.formats.questions import Choice, Question
from relcore.formats.tables.cells import HEADER_WITHIN, GridLine
from relcore.formats.tables.contents import ColumnContent
from relcore.formats.tables.layout import Layout, Offer
from relcore.formats.tables.rules import MOST_SUGGESTED
from relcore.formats.text import lexicon
from relcore.formats.text.spelling import normalised_key, without_accents, word_set
from relcore.formats.text.vocabulary import NAME_ROLES, Meaning
from relcore.wording import quote, quoted_list

_HEADINGS = {
    "gate": "gate gatetype type nodetype eventtype kind logic logicgate operator op gatter "
    "gattertyp porte puerta 게이트 ゲート",
    "inputs": "inputs input inputevents inputids inputnames children child childid arguments args "
    "operands eingänge eingang entrées entradas 입력 入力 输入",
    "parent": "parent parents parentgate parentid parentevent output feeds inputto",
    "min": "min minimum k threshold atleast vote votes voting",
    "label": "description label text title beschreibung descripción 설명",
    "id": "event eventid eventname gateid gatename node nodeid basicevent",
    # In a fault tree, a probability is that of the event's occurrence.
    "unreliability": "probability prob p eventprobability wahrscheinlichkeit probabilité 확률",
}
_ROLES = {term: role for role, terms in _HEADINGS.items() for term in word_set(terms)}
_TYPES = {
    "and": "and und et & inhibit",
    "or": "or oder ou ≥1 >=1",
    "not": "not nicht",
    "xor": "xor exclusiveor",
    "atleast": "atleast vote voting voter koon kofn koutofn k/n m/n moon combination",
    "event": "event basic be primary undeveloped ue leaf conditional conditioning",
    "house": "house external he",
    "unsupported": "nand nor pand priorityand seq sequence fdep spare csp wsp hsp transfer",
}
_TYPE_OF_WORD = {word: kind for kind, words in _TYPES.items() for word in word_set(words)}
_VOTE = re.compile(r"(?:vote|voting|vot|atleast|≥|>=)?\(?(\d{1,6})(?:(/|of|outof|oo)(\d{1,6}))?\)?")


def type_in(cell: object) -> tuple[str, re.Match[str] | None]:
    """The type that a cell names, or "". For a vote such as 2/3, also the match of its numbers."""
    word = re.sub(r"[ -]|(?<=.)(?:gate|event)$", "", without_accents(str(cell)[:60]))
    if word in _TYPE_OF_WORD or word.isdigit():
        return _TYPE_OF_WORD.get(word, ""), None
    vote = _VOTE.fullmatch(word)
    return "atleast" if vote else "", vote


def _holds_types(cells: Sequence[object], *, has_inputs: bool = False) -> bool:
    """A parts list may have a redundancy such as 2oo3. So votes count only beside inputs."""
    types = [type_in(cell) for cell in cells if cell != ""]
    has_gate = any(kind in ("and", "or", "xor", "atleast") and not vote for kind, vote in types)
    kinds = {kind for kind, _ in types}
    has_gate = has_gate or ("atleast" in kinds and (has_inputs or "event" in kinds))
    return has_gate and 2 * sum(bool(kind) for kind, _ in types) >= len(types)


def _texts(content: ColumnContent) -> bool:
    return content.is_whole or not content.is_numeric


def _logic_columns(layout: Layout) -> Iterator[Question]:
    """Without a column that connects the gates, there is no tree."""
    if layout.roles.isdisjoint(("inputs", "parent", "level")):
        names = [h for h in layout.unused() if _texts(layout.contents[h])][:MOST_SUGGESTED]
        choices = [
            Choice(f"{quote(heading)} holds {choice.label}", choice.options)
            for heading in names
            for role in ("inputs", "parent")
            for choice in layout.answers(heading, role)
        ]
        yield Question(
            "This is a table of gates. Which column holds each gate's inputs, or the gate above "
            f"each row? The columns are {quoted_list(layout.table.headings)}.",
            "which-inputs",
            option="columns",
            flags='--column "HEADING=inputs"',
            choices=choices,
        )


class GateVocabulary(ModelVocabulary):
    offers = ModelVocabulary.offers | {
        "inputs": Offer("the gate's inputs", _texts),
        "parent": Offer("the gate above", _texts),
        "min": Offer("how many inputs must occur", lambda content: content.is_whole),
        "label": Offer("a description", _texts),
    }
    has_sections = False
    rules = (_logic_columns, *RULES)

    def meaning_of(self, heading: str) -> Meaning:
        key = re.sub(r"(?<=[a-z]{4})\d+$", "", normalised_key(heading))
        if role := _ROLES.get(key):
            return self.stated_meaning(heading, role) if role == "unreliability" else Meaning(role)
        return Meaning("level") if key in lexicon.LEVELS else super().meaning_of(heading)

    def is_header(self, line: GridLine, below: Sequence[GridLine]) -> bool:
        """It has the types of gates below a heading for them, or beside a column of inputs."""
        headings = [str(cell) for cell in line.cells]
        roles = self.roles_of(headings)
        return len(line.filled) > 1 and any(
            _holds_types(
                [o.cells[column] for o in below[: 20 * HEADER_WITHIN] if o.cells[column:]],
                has_inputs=role == "gate" and "inputs" in roles,
            )
            for column, role in enumerate(roles)
            if role == "gate" or (role == "ignore" and {"inputs", "parent"} & {*roles})
        )

    def assign(self, layout: Layout) -> None:
        unassigned = layout.unused()
        super().assign(layout)
        for heading in unassigned:
            meaning, content = self.meaning_of(heading), layout.contents[heading]
            is_typed = bool(content.cells) and all(type_in(cell)[0] for cell in content.cells)
            if _holds_types(content.cells) or (meaning.role == "gate" and is_typed):
                layout.meanings[heading] = Meaning("gate")
            elif meaning.role == "gate":
                # A column "Gate" beside a column "Type" holds the names.
                is_name = normalised_key(heading) == "gate"
                layout.meanings[heading] = Meaning("id" if is_name else "ignore", rank=99)
            elif meaning.role in (*_HEADINGS, "level"):
                layout.meanings[heading] = meaning
            elif layout.meanings[heading].role == "id" and meaning.role not in NAME_ROLES:
                layout.meanings[heading] = Meaning()
        names = sorted(layout.headings(*NAME_ROLES), key=lambda h: layout.meanings[h].rank)
        # Rows of a gate and one of its inputs may call the gate the parent.
        if not names and "inputs" in layout.roles:
            names = layout.headings("parent")
        elif not names and "parent" in layout.roles:
            names = layout.headings("label")
        layout.meanings |= dict.fromkeys(names[1:], Meaning()) | dict.fromkeys(
            names[:1], Meaning("id")
        )

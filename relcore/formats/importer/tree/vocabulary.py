"""The vocabulary of a table of gates: that of parts, and the columns that give the logic."""

import re
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise

from relcore.formats.importer.rules import RULES
from relcore.formats.importer.rules.lives import life_headings
from relcore.formats.importer.vocabulary import ModelVocabulary
from relcore.formats.limits import MAX_COLUMNS
from relcore.formats.questions import Choice, Question, read_as
from relcore.formats.tables.cells import HEADER_WITHIN, GridLine
from relcore.formats.tables.contents import ColumnContent
from relcore.formats.tables.layout import Layout, Offer
from relcore.formats.tables.rules import MOST_SUGGESTED
from relcore.formats.text import lexicon
from relcore.formats.text.headings import spaced
from relcore.formats.text.numerals import is_blank
from relcore.formats.text.spelling import (
    name_of,
    normalised_key,
    without_accents,
    word_set,
    words_in,
)
from relcore.formats.text.vocabulary import NAME_ROLES, Meaning
from relcore.wording import quote, quoted_list

_HEADINGS = {
    "inputs": "inputs input children child childid arguments args operands eingänge eingang "
    "kinder entrées entradas 입력 入力 输入",
    "parent": "parent parents output feeds inputto",
    # In a fault tree, a probability is that of the event's occurrence.
    "unreliability": "probability prob p wahrscheinlichkeit probabilité probabilidad 확률",
    "min": "min minimum k threshold atleast vote votes voting",
    "label": "description label text title beschreibung descripción 설명",
    "gate": "gate type kind logic logicgate operator op formula expression gatter gattertyp "
    "typ porte puerta tipo 게이트 ゲート",
    "id": "event id name node basic ereignis événement evento",
}
"""The terms of each role. A heading may add words that name a gate or an event."""
_ROLES = {term: role for role, terms in _HEADINGS.items() for term in word_set(terms)}
_SUBJECTS = word_set("gate event events node basic mean ids names")
_TYPES = {
    "and": "and und et и 与 & inhibit y * ∧",
    "or": "or oder ou или 或 ≥1 >=1 o + | ∨",
    "not": "not nicht",
    "xor": "xor exclusiveor",
    "atleast": "atleast vote voting voter koon kofn koutofn k/n m/n moon combination",
    "event": "event basic be primary undeveloped ue leaf conditional conditioning",
    "house": "house external he",
    "unsupported": "nand nor pand priorityand seq sequence fdep spare csp wsp hsp transfer",
}
_LAST = 99  # The rank of a heading that any other for the same role comes before.
_FORMULA = re.compile(r"\w (?:AND|OR) \w|\b(?:AND|OR) ?\(")
_TYPE_OF_WORD = {word: kind for kind, words in _TYPES.items() for word in word_set(words)}
_VOTE = re.compile(r"(?:vote|voting|vot|atleast|≥|>=)?\(?(\d{1,6})(?:(/|of|outof|oo)(\d{1,6}))?\)?")


def type_in(cell: object) -> tuple[str, re.Match[str] | None]:
    """The type that a cell names, or "". For a vote such as 2/3, also the match of its numbers."""
    word = re.sub(r"[ -]|(?<=.)(?:gate|event)$", "", without_accents(str(cell)[:60]))
    if word in _TYPE_OF_WORD or word.isdigit():
        return _TYPE_OF_WORD.get(word, ""), None
    vote = _VOTE.fullmatch(word)
    return "atleast" if vote else "", vote


def names_in(cell: object, known: Container[str], *, by_spaces: bool = False) -> list[str]:
    """The names in a list of inputs. Spaces separate them if each word is known, or `by_spaces`."""
    text = name_of(cell)
    if text in known:
        return [text]
    if is_blank(text):
        return []
    if text.startswith("[") and text.endswith("]"):
        text = re.sub("['\"]", "", text[1:-1])
    for separator in (r"[;|\n]", ",", r" [+&/] "):
        if re.search(separator, text):
            return [name for piece in re.split(separator, text) if (name := piece.strip())]
    words = text.split()
    return words if by_spaces or all(word in known for word in words) else [text]


def _holds_types(cells: Sequence[object], *, has_inputs: bool = False) -> bool:
    """Whether most cells are types, and some is that of a gate.

    A parts list may have a type such as Y or 2oo3, so those count only beside inputs or events.
    """
    types = [(str(cell), *type_in(cell)) for cell in cells if not is_blank(cell)]
    is_tree = has_inputs or any(kind == "event" for _, kind, _ in types)
    has_gate = any(
        kind in ("and", "or", "xor", "atleast") and (is_tree or (len(text) > 1 and not vote))
        for text, kind, vote in types
    )
    return has_gate and 2 * sum(bool(kind) for _, kind, _ in types) >= len(types)


def _are_all_types(cells: Sequence[object]) -> bool:
    """OR alone is not enough under an unknown heading, because it also stands for Oregon."""
    return "AND" in cells and all(type_in(cell)[0] for cell in cells if cell != "")


def _role_of_words(heading: str) -> str:
    """The role of a heading such as "Gate type", "Basic event" or "Input A", if it has one term."""
    text = re.sub(
        r"^(?:gate|event|node|parent|input|basic)(?=\w\w)", r"\g<0> ", spaced(heading[:120])
    )
    words = words_in(re.sub(r"(?<=\w) \w$", "", text))
    roles = {_ROLES.get(word, "") for word in words if word not in _SUBJECTS} - {"id"}
    return "" if len(roles) > 1 or not words else next(iter(roles), "id")


def _texts(content: ColumnContent) -> bool:
    return content.is_whole or not content.is_numeric


def _logic_columns(layout: Layout) -> Iterator[Question]:
    """Without a column that connects the gates, there is no tree."""
    if layout.table.kind == "gates" and layout.roles.isdisjoint(("inputs", "parent", "level")):
        choices = [
            Choice(f"{quote(heading)} holds {choice.label}", choice.options)
            for heading in layout.unexplained()[:MOST_SUGGESTED]
            for role in ("inputs", "parent", "level")
            if layout.vocabulary.offers[role].fits(layout.contents[heading])
            for choice in layout.answers(heading, role)
        ]
        if types := layout.headings("gate"):
            choices.append(read_as("it is not a table of gates", dict.fromkeys(types, "ignore")))
        yield Question(
            "A table of gates needs a column of types, such as OR, and one with each gate's "
            "inputs or each row's parent. Which is the second? The columns are "
            f"{quoted_list(layout.table.headings)}.",
            "which-inputs",
            option="columns",
            flags='--column "HEADING=inputs"',
            choices=choices,
        )


class GateVocabulary(ModelVocabulary):
    """Its `kind` is "gates", or "components" for a table of the tree's events."""

    offers = ModelVocabulary.offers | {
        "inputs": Offer("the gate's inputs", _texts),
        "parent": Offer("the gate above", _texts),
        "min": Offer("how many inputs must occur", lambda content: content.is_whole),
        "label": Offer("a description", _texts),
    }
    has_sections = False
    rules = (_logic_columns, *RULES)

    def meaning_of(self, heading: str) -> Meaning:
        key, meaning = normalised_key(heading), super().meaning_of(heading)
        role = "level" if key in lexicon.LEVELS else _ROLES.get(key) or _role_of_words(heading)
        if role == "unreliability":
            return self.stated_meaning(heading, role)
        if not role or (role == "id" and meaning.role != "ignore"):
            return meaning
        return Meaning(role, rank=_LAST)

    def is_header(self, line: GridLine, below: Sequence[GridLine]) -> bool:
        """It has the types of gates below it. Under an unknown heading, they must be certain."""
        if self.kind != "gates":
            return super().is_header(line, below)
        headings = [str(cell) for cell in line.cells[:MAX_COLUMNS]] if line.filled[1:] else []
        roles = self.roles_of(headings)
        for column, (heading, role) in enumerate(zip(headings, roles, strict=True)):
            cells = [o.cells[column] for o in below[: 20 * HEADER_WITHIN] if o.cells[column:]]
            is_open = not self.key_of(heading)
            if role == "gate" and any(_FORMULA.search(str(cell)) for cell in cells):
                return True
            if role == "gate" or (is_open and role == "ignore" and {"inputs", "parent"} & {*roles}):
                if _holds_types(cells, has_inputs=role == "gate" and "inputs" in roles):
                    return True
            elif is_open and heading and not type_in(heading)[0] and _are_all_types(cells):
                return True
        return False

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
                layout.meanings[heading] = Meaning("id" if is_name else "ignore", rank=_LAST)
            elif meaning.role in (*_HEADINGS, "level"):
                layout.meanings[heading] = meaning
            elif layout.meanings[heading].role == "id" and meaning.role not in NAME_ROLES:
                layout.meanings[heading] = Meaning()
        _choose_names(layout)
        _add_more_inputs(layout)
        _name_rows_by_input(layout)


def _choose_names(layout: Layout) -> None:
    """The names are in the column that the inputs or the parents refer to."""
    texts = [text for h in layout.headings("inputs", "parent") for text in layout.contents[h].texts]
    mentioned = {name for text in texts for name in (*names_in(text, ()), *text.split())}
    names = sorted(layout.headings(*NAME_ROLES), key=lambda h: layout.meanings[h].rank)
    if not names:
        # Rows of a gate and one of its inputs may call the gate the parent.
        names = layout.headings("parent" if "inputs" in layout.roles else "label")
    shared = {
        heading: len(mentioned.intersection(map(name_of, layout.contents[heading].cells)))
        for heading in (*names, *layout.recognised("ignore", "label"))
    }
    if not layout.set_by_user & {*names}:
        if not any(shared[heading] for heading in names):
            names += [heading for heading in shared if shared[heading] > 1]
        names.sort(key=lambda heading: -shared[heading])
    for heading in layout.headings(*NAME_ROLES):
        layout.meanings[heading] = Meaning()
    layout.meanings |= dict.fromkeys(names[:1], Meaning("id"))


def _add_more_inputs(layout: Layout) -> None:
    """Inputs go on in the next column if it has no heading, or if it holds the names of rows."""
    known = {text for name in layout.headings("id") for text in layout.contents[name].texts}
    for left, heading in pairwise(layout.table.headings):
        if layout.meanings[left].role == "inputs" and heading in layout.unused():
            rows = [row.cells for row in layout.table.rows if heading in row.cells]
            has_names = all(left in cells and str(cells[heading]) in known for cells in rows)
            content = layout.contents[heading]
            is_unnamed = heading.startswith("column ") and _texts(content)
            if is_unnamed or (has_names and not content.is_numeric):
                layout.meanings[heading] = Meaning("inputs")


def _name_rows_by_input(layout: Layout) -> None:
    """If each row has one input, and a gate's rows differ in a figure, it is the input's."""
    names, inputs, lives = layout.headings("id"), layout.headings("inputs"), life_headings(layout)
    if len(inputs) != 1 or not names or layout.contents[inputs[0]].has_gaps:
        return
    figures = {tuple(map(row.cells.get, (*names, *lives))) for row in layout.table.rows}
    is_single = not any(names_in(text, ())[1:] for text in layout.contents[inputs[0]].texts)
    if is_single and len(figures) > len(layout.contents[names[0]].texts):
        layout.meanings |= {names[0]: Meaning("parent"), inputs[0]: Meaning("id")}

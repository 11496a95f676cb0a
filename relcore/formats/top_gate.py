"""Choose the top gate of a file that may hold several fault trees."""

from collections.abc import Mapping, Sequence

from relcore.errors import ModelError
from relcore.formats.draft import question
from relcore.formats.questions import Choice
from relcore.model import checks
from relcore.model.trees.gates import Gate
from relcore.wording import quote, quoted_list


def top_gate(gates: Mapping[str, Gate], wanted: str, matches: Sequence[str] = ()) -> str:
    """The gate that is `wanted`, or else the only one that is no input.

    `matches` are the ids that the wanted name could stand for, if it is no id itself.
    """
    if wanted in gates:
        return wanted
    inputs = {name for gate in gates.values() for name in gate.inputs}
    # If there is no top, the gates form a cycle, and the model's own check reports it.
    tops = [name for name in gates if name not in inputs] or [next(iter(gates))]
    found, text = tops, f"The file has {len(tops):,} top gates."
    if wanted:
        found, text = list(matches), f"The name {quote(wanted)} fits {len(matches):,} gates."
    if not found:
        listed = f" The top gates are {quoted_list(tops, most=None)}."
        hint = checks.suggestion(wanted, gates) or listed
        raise ModelError(f"There is no gate {quote(wanted)}.{hint}", option="top")
    if len(found) > 1:
        labels = {x: f"{x} ({gates[x].label})" if gates[x].label else x for x in found}
        choices = [Choice(shown, {"top": name}) for name, shown in labels.items()]
        raise question(f"{text} Which is meant?", "which-top", "top", choices=choices)
    return found[0]

"""Regenerate docs/reference/methods-and-features.md from the registry of methods.

Run it from the top of the checkout:

    python -m docs.methods_and_features
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

from relcore.engines.features import FEATURES, SAMPLED_SPARES
from relcore.engines.method import KINDS, Method
from relcore.engines.registry import METHODS
from relcore.model.networks.network import NETWORK_FIELDS
from relcore.model.parts.part import FIELDS_BY_PATH
from relcore.wording import format_list

PAGE = Path(__file__).parent / "reference" / "methods-and-features.md"
_FIELDS = {**NETWORK_FIELDS, **FIELDS_BY_PATH}
_TEXT = """\
# Methods and features

Which method takes which feature of a model. A method refuses a model that has a feature that it
does not take, names the feature, and says what works instead. None ignores a feature silently.
A method can also refuse a model for its size; see [Limits](limits.md).

This page is generated from `relcore/engines/registry.py` by `python -m docs.methods_and_features`.

| Entry | Meaning |
|---|---|
| yes | The method takes the feature, and its results allow for it. |
| **no** | The method refuses a model that has the feature. `auto` chooses another. |
| no effect | The feature cannot change these results, by their definition. |

Names in `code` are keys of the [model file](model-file.md). A "network" may also be a fault tree
with no NOT or XOR gate. These keys change no system's behaviour, so every method accepts them:
{without_behaviour}.

## Without repair

These are the [engines](../using/engines.md) of `analyze`.

{engines}

## With repair

These are the methods of [`availability`](../using/availability.md). The `engine` argument selects
some of them, and each group of figures comes from the first that can give it. `first-failure` is
the decision diagram for the first outage. It applies only if no part can be repaired before the
system fails, so that the first outage is the end of a life without repair. `flow-levels` is the
decision diagram for the throughput.

{repair_methods}

`crews` counts as a feature only if there are fewer crews than units that can be repaired, and
`idle_when_down` only if some part is repaired or tested. Spares that are never repaired have their
life without repair. If only `monte-carlo` takes that life, then only `simulation` takes it here.

## Other analyses

Each analysis has its own entry, since it adds formulas of its own. It also refuses whatever the
engines or methods that it needs refuse.

{analyses}
"""


def render() -> str:
    methods = METHODS.get()
    engines = [method for method in methods if method.engine and not method.with_repair]
    with_repair = [method for method in methods if method.engine and method not in engines]
    no_behaviour = (key for key, field in _FIELDS.items() if not field.changes_behaviour)
    return _TEXT.format(
        without_behaviour=format_list(f"`{key}`" for key in no_behaviour if "." not in key),
        engines=_feature_table(
            engines,
            [key for key, feature in FEATURES.items() if key in _FIELDS or not feature.repair_only],
        ),
        repair_methods=_feature_table(
            with_repair,
            [key for key in FEATURES if key != SAMPLED_SPARES],
            ["Engine", *(f"`{method.engine}`" for method in with_repair)],
        ),
        analyses=_analysis_table(method for method in methods if method.functions),
    )


def _feature_table(methods: Sequence[Method], keys: Iterable[str], *first_rows: list[str]) -> str:
    rows = list(first_rows)
    for kind, words in KINDS.items():
        rows.append(
            [_capitalised(words), *("yes" if kind in m.modules else "**no**" for m in methods)]
        )
    rows += ([_name(key), *(_entry(method, key) for method in methods)] for key in keys)
    return _table(["", *(f"`{method.name}`" for method in methods)], rows)


def _analysis_table(analyses: Iterable[Method]) -> str:
    def listed(keys: Sequence[str]) -> str:
        outermost = (key for key in keys if key.rpartition(".")[0] not in keys)
        return ", ".join(f"`{key}`" if key in _FIELDS else key for key in outermost)

    rows = (
        [
            ", ".join(f"`{function}`" for function in analysis.functions),
            "with" if analysis.with_repair else "without",
            listed(analysis.refused) or "nothing",
            listed([key for key in FEATURES if key in analysis.ignored and key in _FIELDS]),
        ]
        for analysis in analyses
    )
    return _table(["Function", "Repair", "Refuses", "Keys with no effect"], rows)


def _name(key: str) -> str:
    return (
        f"{_FIELDS[key].label} (`{key}`)" if key in _FIELDS else _capitalised(FEATURES[key].words)
    )


def _capitalised(words: str) -> str:
    return words[0].upper() + words[1:]


def _entry(method: Method, key: str) -> str:
    if key in method.ignored:
        return "no effect"
    return "yes" if key in method.takes else "**no**"


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    first, *others = (f"| {' | '.join(cells)} |" for cells in (header, *rows))
    return "\n".join([first, "|" + "---|" * len(header), *others])


if __name__ == "__main__":
    PAGE.write_text(render(), "utf-8")

"""Whatever a model can state is stated by some model of the matrix."""

import dataclasses
import inspect
from collections.abc import Mapping

import relcore
from relcore.model.parts.common_cause import SPLITS
from relcore.model.trees.gates import GATE_TYPES
from tests.matrix.models import COMBINATIONS, EDGES, FEATURES, MODELS, SAMPLES

# These describe fields, and are no part of a model.
DESCRIPTIONS = (relcore.Field, relcore.LifeForm, relcore.Parameter)
CHOICES = {"Gate.type": GATE_TYPES, "CommonCause.split": SPLITS}


def field_name(kind, field):
    """A field belongs to the class that first declares it: any part's repair is one feature."""
    declaring = (c for c in reversed(kind.__mro__) if field.name in inspect.get_annotations(c))
    return f"{next(declaring).__name__}.{field.name}"


def all_features():
    for name in relcore.__all__:
        kind = getattr(relcore, name)
        is_record = isinstance(kind, type) and dataclasses.is_dataclass(kind)
        is_stated = is_record and kind.__module__.startswith("relcore.model.")
        if is_stated and kind not in DESCRIPTIONS and not inspect.isabstract(kind):
            yield name
            yield from (field_name(kind, field) for field in dataclasses.fields(kind))
    yield from (f"{name} = {value}" for name, values in CHOICES.items() for value in values)


def features_of(value):
    """The classes in `value`, and their fields that are not left as they are by default."""
    if isinstance(value, Mapping | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from features_of(item)
    elif dataclasses.is_dataclass(value):
        yield type(value).__name__
        for field in dataclasses.fields(value):
            name, stated = field_name(type(value), field), getattr(value, field.name)
            if field.init and stated not in (field.default, (), {}):
                yield f"{name} = {stated}" if name in CHOICES else name
                yield name
                yield from features_of(stated)


def test_every_feature_has_a_small_model():
    covered = set(features_of(FEATURES | COMBINATIONS))
    missing = sorted(set(all_features()) - covered)
    assert not missing, f"Add to FEATURES in tests/matrix/models.py a model that uses {missing}."


def test_every_field_of_a_part_or_a_network_also_meets_the_others():
    """Only the combinations go through every choice of the dashboard in an ordinary run."""
    wanted = {name for name in all_features() if name.startswith(("PartData.", "Network."))}
    missing = sorted(wanted - {"Network.require"} - set(features_of(COMBINATIONS)))
    assert not missing, f"Use {missing} in one of the COMBINATIONS of tests/matrix/models.py."
    assert {f"PartData.{key}" for key in relcore.PART_FIELDS if key != "life"} <= wanted


def test_no_model_hides_another_of_the_same_name():
    assert len(MODELS) == sum(map(len, (SAMPLES, FEATURES, EDGES, COMBINATIONS)))

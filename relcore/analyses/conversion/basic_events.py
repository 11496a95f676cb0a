"""A tree's parts and common causes as independent events, exactly as the analyses take them."""

from relcore.formats.open_psa.probabilities import BasicEvent
from relcore.formats.open_psa.writer import ExpandedTree
from relcore.model.kinds import Model
from relcore.model.trees.fault_tree import FaultTree
from relcore.structure.derived_lives.shares import ProbabilityShare
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.expansion.causes import without_repair


def with_basic_events(tree: Model) -> ExpandedTree:
    """Those of `availability` if anything is repaired or tested, and else those of `analyze`."""
    assert isinstance(tree, FaultTree)
    if not tree.common_cause and not tree.has_proof_tests:
        return ExpandedTree(tree, {})
    expansion = expand(tree)
    if tree.is_repairable:
        parts = dict(zip(expansion.graph.part_names, expansion.parts, strict=True))
    else:
        parts = without_repair(expansion.groups, expansion.details)
    return ExpandedTree(tree, {name: _unit(part) for name, part in parts.items()})


def _unit(part: ExpandedPart) -> BasicEvent:
    if isinstance(part.life, ProbabilityShare):
        return BasicEvent(part.life.life, share=part.life.share)
    return BasicEvent(part.life, part.repair, part.tests)

from relcore.formats.designs import export_designs, read_designs
from relcore.measures.comparison import compare
from relcore.measures.duplication import duplicate
from relcore.measures.gains import duplication_gains
from relcore.measures.sweep import sweep, sweep_parameters
from relcore.results.design import ComparedDesign, Comparison, Gains, PartGain, Sweep, SweepPoint

__all__ = [
    "ComparedDesign",
    "Comparison",
    "Gains",
    "PartGain",
    "Sweep",
    "SweepPoint",
    "compare",
    "duplicate",
    "duplication_gains",
    "export_designs",
    "read_designs",
    "sweep",
    "sweep_parameters",
]

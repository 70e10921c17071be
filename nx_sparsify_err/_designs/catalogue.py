"""The designs by name."""

from .balanced.design import Balanced
from .design import Design
from .draws.design import Draws
from .sample import Sample

DESIGNS: dict[str, type[Design]] = {design.name: design for design in (Draws, Balanced)}


def design_of(sample: Sample) -> Design:
    return DESIGNS[sample.design](sample)

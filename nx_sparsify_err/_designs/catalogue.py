"""The designs by name."""

from .design import Design
from .draws.design import Draws
from .sample import Sample

DESIGNS: dict[str, type[Design]] = {design.name: design for design in (Draws,)}


def design_of(sample: Sample) -> Design:
    return DESIGNS[sample.design](sample)

"""What the user knows of the sample."""

from __future__ import annotations

from dataclasses import dataclass

from .scattering.rivals import CYLINDER
from .scattering.shapes import CANDIDATES
from .scattering.shell import CORE_SHELL
from .scattering.terms import CLOSE_PACKING, TERMS

AUTO, NONE = "auto", "none"
INTERACTIONS = (AUTO, NONE, *TERMS)
SHAPES = (*CANDIDATES, CYLINDER, CORE_SHELL)


@dataclass(frozen=True)
class Options:
    """Raises ValueError unless they make sense together."""

    one_size: bool
    interactions: str
    volume_fraction: float | None
    shape: str | None

    def __post_init__(self) -> None:
        term, fraction, shape = self.interactions, self.volume_fraction, self.shape
        if term not in INTERACTIONS:
            raise ValueError(f"interactions must be one of {', '.join(INTERACTIONS)}, not {term!r}")
        if fraction is not None and not 0 < fraction <= CLOSE_PACKING:
            raise ValueError(f"the volume fraction must be above 0 and at most {CLOSE_PACKING}, "
                             f"not {fraction:g}; for 1 % by volume, give 0.01")
        if fraction is not None and (term == NONE or (term in TERMS and TERMS[term].is_upturn)):
            raise ValueError("a volume fraction needs a structure factor, and with interactions "
                             f"{term} there is none")
        if shape is not None and shape not in SHAPES:
            raise ValueError(f"the shape must be one of {', '.join(SHAPES)}, not {shape!r}")
        if self.one_size and shape in CANDIDATES and CANDIDATES[shape].varies:
            raise ValueError(f"the shape {shape} is polydisperse, so it cannot be of one size")

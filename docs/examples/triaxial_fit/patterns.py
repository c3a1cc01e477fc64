"""The 2D pattern that every step of its fit works on."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .curves import Array


@dataclass(frozen=True, eq=False)
class Pattern:
    """Usable pixels. q is in 1/Ang. A resolution of 0 is none."""

    qx: Array
    qy: Array
    intensity: Array
    error: Array
    sigma_along: Array  # of a Gaussian resolution, along q
    sigma_across: Array
    file: str | None = None  # None for data from memory
    unit: str = "1/Ang"  # of q in the file
    unit_source: str = "assumed"
    notes: tuple[str, ...] = ()

    def select(self, which: NDArray[np.bool_], *notes: str) -> Pattern:
        """Some of the pixels, with any more notes."""
        arrays = {name: values[which] for name, values in vars(self).items()
                  if isinstance(values, np.ndarray)}
        return replace(self, **arrays, notes=(*self.notes, *notes))  # type: ignore[arg-type]

    @property
    def q(self) -> Array:
        return np.hypot(self.qx, self.qy)

    @property
    def azimuth(self) -> Array:
        """From qx, in radians. q and -q scatter alike, so it is from 0 to pi."""
        return np.arctan2(self.qy, self.qx) % np.pi

    @property
    def unit_is_assumed(self) -> bool:
        return self.unit_source == "assumed"

    @property
    def has_resolution(self) -> bool:
        return bool(self.sigma_along.any() or self.sigma_across.any())

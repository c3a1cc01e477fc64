"""The curve that every step of the fit works on, and the error for data that give none."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

MIN_POINTS = 10  # the largest dilute candidate has six parameters
WARNING = "Warning: "  # starts each note and sentence that is one


class BadData(Exception):
    """Why the data cannot be fitted, in one line."""


@dataclass(frozen=True, eq=False)
class Curve:
    """Usable points in order of q, which is in 1/Ang. A resolution of 0 is none."""

    q: Array
    intensity: Array
    error: Array
    sigma: Array  # of a pinhole's Gaussian
    length: Array  # of a slit, across q
    width: Array  # of a slit, to either side along q
    has_errors: bool = True  # if not, `error` is a nominal share of I
    unit: str = "1/Ang"  # of q in the file
    unit_source: str = "assumed"
    notes: tuple[str, ...] = ()
    unit_in_doubt: bool = False
    intensity_unit: str = ""  # if it is known
    sets: tuple[str, ...] = ()  # a line on each curve in the file, if there are several
    evidence: tuple[str, ...] = ()  # sentences that quote the words which the reader relied on
    shadow: Array | None = None  # the share of each point that the beamstop leaves, if stated

    def select(self, which: NDArray[np.bool_] | slice, *notes: str) -> Curve:
        """Some of the points, with any more notes."""
        arrays = {name: values[which] for name, values in vars(self).items()
                  if isinstance(values, np.ndarray)}
        return replace(self, **arrays, notes=(*self.notes, *notes))  # type: ignore[arg-type]

    def with_model_error(self, share: float) -> Curve:
        """With this share of I added to each error, in quadrature."""
        return replace(self, error=np.hypot(self.error, share * self.intensity))

    @property
    def unit_is_assumed(self) -> bool:
        return self.unit_source.startswith("assumed")

    @property
    def has_slit(self) -> bool:
        """At the lowest q, where it changes Guinier's line."""
        return bool(self.length[0])

    @property
    def resolution(self) -> str:
        kinds = []
        if self.length.any() or self.width.any():
            kinds.append("slit")
        if self.sigma.any():
            kinds.append("pinhole")
        return " and ".join(kinds) or "perfect"

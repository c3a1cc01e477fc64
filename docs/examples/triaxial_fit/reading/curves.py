"""What the steps of reading pass on: a file's table, and the curve that is made from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FEWEST, MAX_POINTS = 10, 100_000  # for a fit
MAX_BYTES = 50_000_000  # of text
ORDER = ("q", "I", "dI", "dq")  # of columns that have no names
NO_CURVE = "there is no scattering data in it: no table of q and I"
IS_2D = "this is 2D data; reduce it to I(q) first"
IS_SESANS = "this is SESANS data, not I(q)"


class BadData(Exception):
    """Why the data cannot be fitted, in one line."""


def limit_points(count: int) -> None:
    if count > MAX_POINTS:
        raise BadData(f"more than {MAX_POINTS:,} points; rebin the curve")


@dataclass(frozen=True)
class Table:
    """Every row of a file's table, in the file's unit, with NaN for what cannot be read."""

    columns: dict[str, Array]  # q, I, and any of dI, dq, length, width, mask
    places: NDArray[np.int_]  # where each row stands in the file, from 1
    place: str = "line"  # what those numbers count
    units: tuple[str, ...] = ()  # what the file states for q; several if it contradicts itself
    notes: tuple[str, ...] = ()
    intensity_unit: str = ""
    sets: tuple[str, ...] = ()
    source: tuple[str, str] = ("text", "")  # the file's format, and the table's path in it
    has_qmin: bool = False  # whether the user has already cut off the first rows


@dataclass(frozen=True)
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

    def select(self, which: NDArray[np.bool_] | slice, *notes: str) -> Curve:
        arrays = {name: values[which] for name, values in vars(self).items()
                  if isinstance(values, np.ndarray)}
        return replace(self, **arrays, notes=(*self.notes, *notes))  # type: ignore[arg-type]

    @property
    def resolution(self) -> str:
        kinds = {"slit": self.length + self.width, "pinhole": self.sigma}
        return " and ".join(name for name, size in kinds.items() if size.any()) or "perfect"

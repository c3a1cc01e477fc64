"""What every reader of a pattern returns: a value of each kind for each pixel."""

from __future__ import annotations

from typing import NamedTuple

from ...curves import Array, BadData

MAX_PIXELS = 1_200_000
NO_PATTERN = "there is no 2D pattern in it: no table of qx, qy and I"
IS_1D = "this is a 1D curve, and no pattern; fit it with triaxial-fit"


class Columns(NamedTuple):
    """In the file's unit, with NaN for what cannot be read."""

    values: dict[str, Array]  # qx, qy, I; and any of dI, along, across, shadow and mask
    units: tuple[str, ...] = ()  # what the file states for q


def limit_pixels(count: int) -> None:
    if count > MAX_PIXELS:
        raise BadData(f"more than {MAX_PIXELS:,} pixels; rebin the pattern")

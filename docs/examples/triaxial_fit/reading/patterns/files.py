"""From a file or from arrays to a pattern, whatever the format."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
from sasmodels.data import Data2D

from ...curves import MIN_POINTS, BadData
from ...patterns import Pattern
from ..files import bytes_unless_hdf5, read_table
from ..sources import is_path
from ..text.decoding import lines_of, text_of
from .columns import IS_1D, NO_PATTERN, Columns, limit_pixels
from .nxcansas import read_nxcansas
from .pixels import fitted_pixels, pattern_of
from .text import BY_PLACE, read_text

MAX_BYTES = 100_000_000  # of text


def columns_in(path: Path, is_unit_given: bool) -> Columns:
    raw = bytes_unless_hdf5(path, MAX_BYTES)
    if raw is None:
        return read_nxcansas(path)
    if not raw:
        raise BadData("the file is empty")
    if len(raw) > MAX_BYTES:
        raise BadData(f"more than {MAX_BYTES // 10**6} MB; rebin the pattern")
    try:
        lines = [line for line in lines_of(text_of(raw)) if line.strip()]
    except BadData:  # it is binary
        lines = []
    if not lines:
        raise BadData(NO_PATTERN)
    return read_text(lines, is_unit_given)


def is_a_curve(path: Path) -> bool:
    """A pattern with no heading can pass for one, but for its negative q."""
    try:
        q = read_table(path).columns["q"]
    except BadData:
        return False
    return bool(np.sum(q > 0) >= MIN_POINTS and not np.any(q < 0))


def from_arrays(data: Any) -> Columns:
    try:
        arrays = np.array([np.ravel(each) for each in data], dtype=float)
    except (TypeError, ValueError):
        arrays = np.empty(0)
    if len(arrays) not in (3, 4):
        raise BadData("a pattern is a file, or a tuple (qx, qy, I[, dI]) of arrays of one size")
    limit_pixels(arrays.shape[1])
    return Columns(dict(zip(BY_PLACE, arrays)))


def read_pattern(data: Any, unit: str | None = None) -> Pattern:
    if not is_path(data):
        return pattern_of(from_arrays(data), None, unit)
    try:
        return pattern_of(columns_in(Path(data), bool(unit)), os.fspath(data), unit)
    except BadData:
        if is_a_curve(Path(data)):
            raise BadData(IS_1D) from None
        raise


def load_pattern(path: str | os.PathLike[str], unit: str | None = None) -> Data2D:
    """The pixels of a file that triaxial-fit-2d would fit, as sasmodels' Data2D."""
    pattern = fitted_pixels(read_pattern(path, unit), None, None)
    sigmas = (pattern.sigma_along, pattern.sigma_across) if pattern.has_resolution else (None, None)
    data = Data2D(pattern.qx, pattern.qy, pattern.intensity, *sigmas, dz=pattern.error)
    data.filename = pattern.file
    return data

"""What every reader returns: a table of the file's own numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..curves import Array, BadData
from .column_names import role_of
from .words import listed, plain, quoted

MAX_POINTS = 100_000  # a fit of so many takes about a minute
MAX_Q = 50  # in 1/Ang: far beyond any scattering curve
MAX_BYTES = 50_000_000  # of text
MAX_COLUMNS = 1000  # of a table
ORDER = ("q", "I", "dI", "dq")  # of columns that have no names
RESOLUTION_ROLES = ("dq", "length", "width")
NO_CURVE = "there is no scattering data in it: no table of q and I"
UNKNOWN_FORMAT = ("this is a binary format that the fit does not read. It reads text tables, "
                  "canSAS XML, sasCIF, NeXus (NXcanSAS or NXdata) and Excel's .xlsx")
TOO_WIDE = f"a table with more than {MAX_COLUMNS:,} columns; save the curve by itself"
IS_2D = "this is 2D data; reduce it to I(q) first, or fit an aligned sample with triaxial-fit-2d"
IS_SESANS = "this is SESANS data, not I(q)"


def limit_points(count: int) -> None:
    if count > MAX_POINTS:
        raise BadData(f"more than {MAX_POINTS:,} points; rebin the curve")


def checked_columns(columns: Sequence[int]) -> list[int]:
    """The user's choice of columns, or ValueError."""
    if not len(columns):
        return []
    used = [number for number in columns if number]
    has_q_and_intensity = len(columns) >= 2 and all(columns[:2])
    if not has_q_and_intensity or len(columns) > len(ORDER) or len(set(used)) < len(used):
        raise ValueError("columns are those of q, I and any dI and dq, each a different one")
    return list(columns)


def refuse_columns(columns: Sequence[int], kind: str) -> None:
    if len(columns):
        raise BadData(f"--columns is for text files, and this is {kind}, which names its own data")


def refuse_2d_and_sesans(data: object) -> None:
    """For what sasdata or sasmodels holds."""
    if hasattr(data, "qx_data"):
        raise BadData(IS_2D)
    if getattr(data, "isSesans", False):
        raise BadData(IS_SESANS)


@dataclass(frozen=True)
class Table:
    """Every row of a file's table, in the file's unit, with NaN for what cannot be read."""

    columns: dict[str, Array]  # q, I, and any of dI, dq, length, width, mask, shadow
    places: NDArray[np.int_]  # where each row stands in the file, from 1
    place: str = "line"  # what those numbers count
    units: tuple[str, ...] = ()  # what the file states for q; several if it contradicts itself
    default_unit: str = ""  # of q if none is stated, where a convention leaves nothing to guess
    notes: tuple[str, ...] = ()
    intensity_unit: str = ""
    sets: tuple[str, ...] = ()
    source: tuple[str, str] = ("text", "")  # the file's format, and the table's path in it
    has_qmin: bool = False  # whether the user has already cut off the first rows
    unit_words: str = ""  # where the file states q's unit, with its words quoted
    has_unread_unit: bool = False  # whether those words look like one, even if `units` is empty
    evidence: tuple[str, ...] = ()  # sentences that quote other words of the file
    # What concerns the resolution stands apart, since the user may replace that.
    resolution_notes: tuple[str, ...] = ()
    resolution_evidence: tuple[str, ...] = ()
    resolution_fault: str = ""  # why the data cannot be fitted with the file's own
    own_units: Mapping[str, str] = field(default_factory=dict)  # of its columns, if not that of q

    def with_own_unit(self, role: str, unit: str) -> Table:
        """For a resolution that keeps this unit, if it is one, whichever unit q is given."""
        return replace(self, own_units={**self.own_units, role: unit}) if unit else self

    def noting(self, *notes: str) -> Table:
        return replace(self, notes=(*self.notes, *notes))

    def noting_unused(self, names: Sequence[str]) -> Table:
        """For a format that names its data: those with a value for each point, and no role."""
        if not names:
            return self
        note = f"Did not use {listed([quoted(name) for name in names])}."
        if all(role_of(plain(name)) in self.columns for name in names):  # others have those roles
            return replace(self, evidence=(*self.evidence, note))
        return self.noting(f"{note} If that holds dI or dq, save it with the curve as text.")

    def select(self, rows: slice | NDArray[np.bool_]) -> Table:
        columns = {role: values[rows] for role, values in self.columns.items()}
        return replace(self, columns=columns, places=self.places[rows])

    def noting_resolution(self, note: str, *evidence: str) -> Table:
        return replace(self, resolution_notes=(*self.resolution_notes, note),
                       resolution_evidence=(*self.resolution_evidence, *evidence))

"""The datasets in one group of a NeXus file, and their values for one frame of its intensity."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import h5py
import numpy as np

from ..curves import Array, BadData
from .column_names import SAME_ROLES, exact_role
from .hdf5 import attribute, member, members
from .meanings import SHARES, Form, meaning_of
from .tables import MAX_BYTES
from .words import plain

OFFSET, FACTOR = "offset", "scaling_factor"


def names_in(text: str) -> list[str]:
    return [name for word in re.split("[,:]", text) if (name := word.strip(" []'\""))]


def datasets(group: Any, *choices: str) -> dict[str, Any]:
    """Those that exist, of the first of these lists of names that has any."""
    for choice in choices:
        is_one_name = isinstance(member(group, choice), h5py.Dataset)  # whatever marks it holds
        names = [choice] if is_one_name else names_in(choice)
        if len(names) == 1 and member(group, names[0]) is None:
            names = choice.split()
        if found := {name: node for name in names
                     if isinstance(node := member(group, name), h5py.Dataset) and node.size}:
            return found
    return {}


def first(group: Any, *choices: str) -> Any:
    return next(iter(datasets(group, *choices).values()), None)


def unit_of(dataset: Any) -> str:
    return attribute(dataset, "units", "unit")


def name_of(dataset: Any) -> str:
    return str(dataset.name.rpartition("/")[2])


def heading_of(dataset: Any) -> str:
    """Its name, as a column of text would have it."""
    is_per_cent = unit_of(dataset).lower() in ("%", "percent")
    return f"{name_of(dataset)} (%)" if is_per_cent else name_of(dataset)


@dataclass(frozen=True)
class Frame:
    """One curve of a group, whose intensity may hold a series of them."""

    format: str  # for Table.source
    group: Any
    q: Any
    intensity: Any
    error_names: tuple[str, ...]  # of the dataset that holds dI, if no attribute names it
    axis: int  # of the intensity, along which q runs
    index: int = 0  # among the frames

    def has_right_size(self, dataset: Any) -> bool:
        shape = self.intensity.shape
        return dataset.dtype.kind in "biuf" and (
            dataset.shape == shape or dataset.size in (1, shape[self.axis])
            or self.holds_edges(dataset))

    def holds_edges(self, dataset: Any) -> bool:
        """Of the bins: for all frames, or for each."""
        shape = list(self.intensity.shape)
        shape[self.axis] += 1
        return dataset.shape in ((shape[self.axis],), tuple(shape))

    def stored(self, dataset: Any) -> Array:
        """A number for each point. The dataset may have just one, or the edges of the bins."""
        shape, holds_edges = self.intensity.shape, self.holds_edges(dataset)
        if not self.has_right_size(dataset):
            raise BadData(f"{dataset.name} does not hold a number for each intensity")
        if dataset.dtype.itemsize * math.prod(dataset.chunks or ()) > MAX_BYTES:
            raise BadData(f"{dataset.name} is packed in chunks of more than 50 MB; save it anew")
        where: list[Any] = []
        if dataset.shape == shape or (holds_edges and dataset.ndim == len(shape)):
            frames = (*shape[:self.axis], 1, *shape[self.axis + 1:])
            where = list(np.unravel_index(self.index, frames))
            where[self.axis] = slice(None)
        found = np.ravel(dataset[tuple(where)]).astype(float)
        if holds_edges:
            return (found[1:] + found[:-1]) / 2
        return np.broadcast_to(found, shape[self.axis])

    def correction(self, dataset: Any, kind: str) -> Any:
        """NXdata's NAME_offset or NAME_scaling_factor, or None. The signal's once had no NAME."""
        if self.format != "nxdata" or attribute(dataset, kind):
            return None
        older = [kind] if dataset == self.intensity else []
        return first(self.group, f"{name_of(dataset)}_{kind}", *older)

    def values(self, dataset: Any) -> Array:
        values = self.stored(dataset)
        if (offset := self.correction(dataset, OFFSET)) is not None:
            values = values + self.stored(offset)
        if (factor := self.correction(dataset, FACTOR)) is not None:
            values = values * self.stored(factor)
        return values

    def errors(self, dataset: Any) -> Array:
        """They are of the stored signal, unless they have a factor of their own."""
        factor = self.correction(self.intensity, FACTOR)
        is_relative = meaning_of(heading_of(dataset)).form in SHARES
        if factor is None or is_relative or self.correction(dataset, FACTOR) is not None:
            return self.values(dataset)
        return self.values(dataset) * abs(self.stored(factor))

    @cached_property
    def fields(self) -> list[Any]:
        """The group's datasets that have a value for each point, and could be dI or dq."""
        return [node for name, node in members(self.group)
                if isinstance(node, h5py.Dataset) and (node.size or 0) > 1
                and self.has_right_size(node) and node not in (self.q, self.intensity)
                and meaning_of(name).role not in ("q", "angle", "other", "shadow")
                and not name.endswith((OFFSET, FACTOR))]

    def named_as(self, role: str) -> Any:
        """The one field that is understood to have this role, or None.

        NXdata's AXISNAME_errors is the uncertainty of the axis, and no resolution.
        """
        found = [node for node in self.fields if name_of(node) != f"{name_of(self.q)}_errors"
                 and (meaning := meaning_of(heading_of(node))).form is not Form.FUNCTION
                 and SAME_ROLES.get(meaning.role, meaning.role) == role
                 and (meaning.form in SHARES or exact_role(plain(name_of(node))))]
        return found[0] if len(found) == 1 else None


def axis_of_q(q: Any, intensity: Any, axes: list[str], named_q: list[int]) -> int | None:
    """The intensity's axis along which q runs, or None for an image.

    `axes` are the names of its axes, of which those at `named_q` are called q.
    """
    long_axes = [k for k, size in enumerate(intensity.shape) if size > 1] or [0]
    all_are_named = len(axes) == intensity.ndim
    if len(long_axes) > 1 and q.ndim > 1 and not (all_are_named and len(named_q) == 1):
        return None
    suitable = long_axes
    if q.ndim <= 1:  # it holds a value for each point, or the edges of the bins
        suitable = [k for k in long_axes if q.size - intensity.shape[k] in (0, 1)]
    if all_are_named and named_q and named_q[0] in suitable:
        return named_q[0]
    return (suitable or long_axes)[-1]

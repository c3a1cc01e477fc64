"""The curves in one group of a NeXus file, once its intensity and its q are known."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import h5py
import numpy as np

from ..curves import Array, BadData
from .column_names import SAME_ROLES, exact_role
from .hdf5 import attribute, is_small, member, members, strings
from .meanings import SHARES, Form, meaning_of, with_absolute_error
from .sets import DataSet
from .tables import MAX_BYTES, MAX_POINTS, Table, limit_points
from .units import not_q, ratio, stated_unit, units_in
from .words import HALF_MAXIMUM, plain, quoted, width_named_in, width_note

A_NUMBER = re.compile(r"\d*\.?\d+(e[-+]?\d+)?")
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


def unit_of_q(group: Any, q: Any) -> str:
    """Its own; or else one that is spelled with q, as in q_nm^-1, in its name or on its group."""
    others = (name_of(q), unit_of(group))
    return unit_of(q) or next((text for text in others
                               if plain(text).startswith("q") and units_in(text)), "")


def resolutions(group: Any, q: Any) -> dict[str, tuple[str, Any]]:
    """By role, with their names. A pair is a slit's width and length, unless the names differ.

    Q's uncertainties are no resolution, but older files have nothing else to hold one in.
    """
    found = datasets(group, attribute(q, "resolutions", "resolution"),
                     attribute(group, "Q_resolutions", "Q_resolution"), "Qdev,dQw,dQl",
                     attribute(q, "uncertainties", "uncertainty"),
                     attribute(group, "Q_uncertainties", "Q_uncertainty"))
    roles = [exact_role(plain(name)) for name in found]
    roles = [role if role in ("length", "width") else "dq" for role in roles]
    if len(found) == 2 and "Qdev" not in found and set(roles) != {"length", "width"}:
        one, other = (name.lower() for name in found)
        swapped = re.search("len|dql", one) or re.search("wid|dqw", other)
        roles = ["length", "width"] if swapped else ["width", "length"]
    return dict(zip(roles, found.items()))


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


def with_resolution(table: Table, frame: Frame, found: dict[str, tuple[str, Any]]) -> Table:
    q, unit = frame.q, "".join(table.units)
    for role, (name, dataset) in found.items():
        values = frame.values(dataset)
        if meaning_of(heading_of(dataset)).form not in SHARES:
            values = values * ratio(unit_of(dataset) or unit_of(q), unit)
        words = " ".join([name, attribute(dataset, "long_name", "description"),
                          attribute(q, "resolutions_description", "resolution_description")])
        if role == "dq" and (width := width_named_in(words)):
            values = values / HALF_MAXIMUM[width]
            table = table.noting_resolution(width_note(width),
                                            f"The width of dq comes from {quoted(words)}.")
        table = replace(table, columns={**table.columns, role: values})
        table = with_absolute_error(table, role, heading_of(dataset))
        if not unit:
            table = table.with_own_unit(role, unit_of(dataset))
    return table


def with_scaling(table: Table, frame: Frame) -> Table:
    scaling = attribute(frame.intensity, FACTOR)
    if not scaling:
        return table
    if (dataset := first(frame.group, scaling)) is not None:
        factor = frame.values(dataset)
    elif A_NUMBER.fullmatch(scaling):
        factor = np.array([float(scaling)])
    else:
        raise BadData(f"its scaling factor, {scaling}, is not in the file")
    if np.all(factor == 1):
        return table
    scaled = {role: table.columns[role] * factor for role in table.columns.keys() & {"I", "dI"}}
    place = " at the first point" if np.ptp(factor) else ""
    note = f"I was multiplied by the file's scaling factor, {factor[0]:g}{place}."
    return replace(table, columns={**table.columns, **scaled}, notes=(*table.notes, note))


def table_of(frame: Frame) -> Table:
    group, q, intensity = frame.group, frame.q, frame.intensity
    count = intensity.shape[frame.axis]
    limit_points(count)
    q_unit = unit_of_q(group, q)
    units, axis_name = stated_unit(q_unit), name_of(q)
    if not units and exact_role(plain(axis_name)) == "angle":
        raise not_q(axis_name)
    for name in (axis_name, name_of(intensity)):
        if meaning_of(name).form is Form.FUNCTION:
            raise BadData(f"its dataset {quoted(name)} does not hold q or I as it stands, but a "
                          "function of them; save those themselves")
    columns = {"q": frame.values(q) * ratio(q_unit, "".join(units)),
               "I": frame.values(intensity)}
    errors = first(group, attribute(intensity, "uncertainties", "uncertainty"),
                   attribute(group, "I_uncertainties", "I_uncertainty"), *frame.error_names)
    if errors is None:
        errors = frame.named_as("dI")
    if errors is not None:
        columns["dI"] = frame.errors(errors)
    flags = {"mask": first(group, attribute(group, "mask"), "Mask", "mask"),
             "shadow": first(group, "ShadowFactor")}
    columns |= {role: frame.values(each) for role, each in flags.items() if each is not None}
    table = Table(columns, np.arange(count) + 1, "point", units, source=(frame.format, group.name),
                  unit_words=f"the unit of its Q, {quoted(q_unit)}",
                  intensity_unit=unit_of(intensity))
    if errors is not None:
        table = with_absolute_error(table, "dI", heading_of(errors))

    widths = resolutions(group, q)
    if not widths and (dq := frame.named_as("dq")) is not None:
        widths = {"dq": (name_of(dq), dq)}
    used = [errors, *flags.values(), *(dataset for _, dataset in widths.values()),
            first(group, attribute(intensity, FACTOR))]
    table = with_resolution(table, frame, widths)
    table = table.noting_unused([name_of(node) for node in frame.fields if node not in used])
    corrections = [quoted(name_of(found)) for dataset in (q, intensity) for kind in (OFFSET, FACTOR)
                   if (found := frame.correction(dataset, kind)) is not None]
    if corrections:
        table = table.noting(f"The stored values were corrected by {' and '.join(corrections)}.")
    return with_scaling(table, frame)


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


def frames_of(frame: Frame, rank: int) -> list[DataSet]:
    """A data set for this first frame, and for each of the others."""
    group, shape = frame.group, frame.intensity.shape
    count = math.prod(shape) // shape[frame.axis]
    if count > MAX_POINTS:
        raise BadData(f"more than {MAX_POINTS:,} frames; save the curve by itself")
    titles = [text for _, node in members(group.parent, ["title"]) if is_small(node, 1)
              for text in strings(node[()])]
    title = " ".join([*titles, group.name])
    return [DataSet(f"{title} frame {index + 1}" if count > 1 else title,
                    partial(table_of, replace(frame, index=index)), rank) for index in range(count)]

"""Read NXcanSAS, by its standard and in the older spellings of its attributes."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..curves import Array, BadData
from .hdf5 import attribute, class_of, groups, is_small, member, members, opened, strings
from .sets import DataSet, choose
from .tables import IS_2D, MAX_BYTES, MAX_POINTS, NO_CURVE, Table, limit_points
from .text_header import role_of
from .units import ratio, stated_unit
from .words import plain, width_in


def names_in(text: str) -> list[str]:
    return [name for word in re.split("[,:]", text) if (name := word.strip(" []'\""))]


def datasets(group: Any, *choices: str) -> dict[str, Any]:
    """Those that exist, of the first of these lists of names that has any."""
    for choice in choices:
        names = names_in(choice)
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


def resolutions(group: Any, q: Any) -> dict[str, tuple[str, Any]]:
    """By role, with their names. A pair is a slit's width and length, unless the names differ."""
    found = datasets(group, attribute(q, "resolutions", "resolution"),
                     attribute(group, "Q_resolutions", "Q_resolution"),
                     attribute(q, "uncertainties", "uncertainty"),
                     attribute(group, "Q_uncertainties", "Q_uncertainty"), "Qdev,dQw,dQl")
    roles = [role if (role := role_of(plain(name))) in ("length", "width") else "dq"
             for name in found]
    if len(found) == 2 and "Qdev" not in found and set(roles) != {"length", "width"}:
        one, other = (name.lower() for name in found)
        swapped = re.search("len|dql", one) or re.search("wid|dqw", other)
        roles = ["length", "width"] if swapped else ["width", "length"]
    return dict(zip(roles, found.items()))


def table_of(group: Any, q: Any, intensity: Any, axis: int, frame: int) -> Table:
    """One frame, where `axis` of the intensity runs along q."""
    shape, count = intensity.shape, intensity.shape[axis]
    limit_points(count)
    where: list[Any] = list(np.unravel_index(frame, (*shape[:axis], 1, *shape[axis + 1:])))
    where[axis] = slice(None)

    def values(dataset: Any) -> Array:
        edges = dataset is not intensity and dataset.shape == (count + 1,)  # of bins
        if dataset.dtype.kind not in "biuf" or not (
                dataset.shape == shape or dataset.size in (1, count) or edges):
            raise BadData(f"{dataset.name} does not hold a number for each intensity")
        if dataset.dtype.itemsize * math.prod(dataset.chunks or ()) > MAX_BYTES:
            raise BadData(f"{dataset.name} is packed in chunks of more than 50 MB; save it anew")
        found = np.ravel(dataset[tuple(where) if dataset.shape == shape else ()]).astype(float)
        return (found[1:] + found[:-1]) / 2 if edges else np.broadcast_to(found, count)

    units, notes = stated_unit(unit_of(q)), list[str]()
    columns = {"q": values(q) * ratio(unit_of(q), "".join(units)), "I": values(intensity)}
    for role, *choices in (
            ("dI", attribute(intensity, "uncertainties", "uncertainty"),
             attribute(group, "I_uncertainties", "I_uncertainty"), "Idev", "errors"),
            ("mask", attribute(group, "mask"), "Mask", "mask")):
        if (dataset := first(group, *choices)) is not None:
            columns[role] = values(dataset)
    for role, (name, dataset) in resolutions(group, q).items():
        columns[role] = values(dataset) * ratio(unit_of(dataset) or unit_of(q), "".join(units))
        if role == "dq":
            divisor, said = width_in(" ".join([
                name, attribute(dataset, "long_name", "description"),
                attribute(q, "resolutions_description", "resolution_description")]))
            columns[role] /= divisor
            notes += said
    if scaling := attribute(intensity, "scaling_factor"):
        named = first(group, scaling)
        if named is None and not re.fullmatch(r"\d*\.?\d+(e[-+]?\d+)?", scaling):
            raise BadData(f"its scaling factor, {scaling}, is not in the file")
        factor = np.array([float(scaling)]) if named is None else values(named)
        columns |= {role: columns[role] * factor for role in ("I", "dI") if role in columns}
        notes += [f"I was multiplied by the file's scaling factor, {factor[0]:g}"
                  + " at the first point" * bool(np.ptp(factor)) + "."] * bool(np.any(factor != 1))
    return Table(columns, np.arange(count) + 1, "point", units, tuple(notes), unit_of(intensity),
                 source=("hdf5", group.name))


def default_rank(group: Any) -> int:
    """0 if @default leads to this group; more, the earlier it turns elsewhere."""
    rank, node = 0, group.file
    for name in group.name.split("/")[1:]:
        path = attribute(node, "default") or name
        rank, node = 2 * rank + (name not in path.split("/")), member(node, name)
    return rank


def curves_in(group: Any, rank: int) -> Iterator[DataSet]:
    """A curve, the frames of a series of them, or nothing for an image."""
    intensity = first(group, attribute(group, "signal"), "I")
    axes = names_in(attribute(group, "I_axes", "axes"))
    if intensity is None or not intensity.ndim:
        return
    along = [k for k, name in enumerate(axes)
             if len(axes) == 1 or re.match("q", name.lower()) or role_of(plain(name)) == "q"]
    q = first(group, *(axes[k] for k in along), "Q")
    long = [k for k, size in enumerate(intensity.shape) if size > 1] or [0]
    if q is None or re.search("/q_?[xy]$", q.name.lower()):
        return
    if len(long) > 1 and q.ndim > 1 and (len(along) != 1 or len(axes) != intensity.ndim):
        return
    fitting = long if q.ndim > 1 else [k for k in long if q.size - intensity.shape[k] in (0, 1)]
    axis = along[0] if len(axes) == intensity.ndim and along and along[0] in fitting else (
        fitting or long)[-1]
    frames = math.prod(intensity.shape) // intensity.shape[axis]
    if frames > MAX_POINTS:
        raise BadData(f"more than {MAX_POINTS:,} frames; save the curve by itself")
    title = [text for _, node in members(group.parent, ["title"]) if is_small(node, 1)
             for text in strings(node[()])]
    for frame in range(frames):
        yield DataSet(" ".join([*title, group.name, *[f"frame {frame + 1}"] * (frames > 1)]),
                      partial(table_of, group, q, intensity, axis, frame), rank)


def read_nxcansas(path: Path, number: int | None) -> Table:
    with opened(path) as file:
        found = [group for group in groups(file) if class_of(group) == "SASdata"]
        sets: list[DataSet] = []
        for group in found:
            sets += curves_in(group, default_rank(group))
            limit_points(len(sets))
        if not sets:
            is_image = any(getattr(first(group, attribute(group, "signal"), "I"), "ndim", 0) > 1
                           or "Qx" in group for group in found)
            raise BadData(IS_2D if is_image else NO_CURVE)
        return choose(sets, number)

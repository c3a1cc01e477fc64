"""The table of one frame of a NeXus group: its errors, resolution, mask and factors."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import partial
from typing import Any

import h5py
import numpy as np

from ..curves import WARNING, BadData
from .column_names import exact_role
from .frames import FACTOR, OFFSET, Frame, datasets, first, heading_of, name_of, unit_of
from .hdf5 import attribute, class_of, is_small, members, strings
from .meanings import SHARES, Form, meaning_of, with_absolute_error
from .sets import DataSet
from .tables import MAX_BYTES, MAX_POINTS, Table, limit_points
from .unapplied import with_mean_q_noted, with_slit_warning
from .units import not_q, ratio, stated_unit, units_in
from .words import HALF_MAXIMUM, plain, quoted, width_named_in, width_note

A_NUMBER = re.compile(r"\d*\.?\d+(e[-+]?\d+)?")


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


def with_what_is_not_applied(table: Table, frame: Frame) -> Table:
    unit = "".join(table.units)
    for name, node in members(frame.group, ["Qmean"]):
        if is_small(node, MAX_BYTES) and frame.has_right_size(node):
            mean_q = frame.values(node) * ratio(unit_of(node) or unit_of(frame.q), unit)
            table = with_mean_q_noted(table, name, mean_q)
    for slit in detector_slits(frame.group):
        table = with_slit_warning(table, "slit_length", float(np.ravel(slit)[0]),
                                  unit_of(slit) or unit)
    if "0" in (attribute(frame.q, "distribution"), attribute(frame.intensity, "distribution")):
        table = table.noting(
            f'{WARNING}Mantid marks I as counts per bin, with distribution="0", and it was taken '
            "as it stands. If the bins differ in width, apply ConvertToDistribution first.")
    return table


def detector_slits(group: Any) -> list[Any]:
    """Each slit_length in a detector of the entry's instrument."""
    def groups_in(parent: Any, kind: str) -> list[Any]:
        return [node for _, node in members(parent) if class_of(node).endswith(kind)
                and isinstance(node, h5py.Group)]

    return [node for instrument in groups_in(group.parent, "instrument")
            for detector in groups_in(instrument, "detector")
            for _, node in members(detector, ["slit_length"])
            if is_small(node, 1) and node.size and node.dtype.kind in "iuf"]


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
    label = attribute(intensity, "long_name")  # free text, so it is no cause to refuse the file
    if meaning_of(label) == ("I", Form.FUNCTION):
        table = table.noting(f"{WARNING}The intensity is labelled {quoted(label)}, as if it were a "
                             "function of I. It was taken as it stands.")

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
    return with_scaling(with_what_is_not_applied(table, frame), frame)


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

"""Find the curves of plain NXdata, as DAWN, Foxtrot, Mantid and SAXSutilities write it.

Such a group may hold anything, so it counts only if the name or the unit of an axis says that it
is q, or a scattering angle.
"""

from __future__ import annotations

import re
from typing import Any

import h5py

from .column_names import exact_role
from .frame_tables import frames_of
from .frames import Frame, axis_of_q, first, names_in, unit_of
from .hdf5 import attribute, members, strings
from .sets import DataSet
from .units import MANTIDS_Q, units_in
from .words import plain

# Where no attribute names them: the names of Foxtrot, canSAS and NeXus.
SIGNAL_NAMES = ("RadialIntensity", "I", "data")
ERROR_NAMES = ("errors", "error", "Sigma", "Idev")
FRAMES = "."  # in @axes
INDICES = "_indices"
NAME_OF_Q = re.compile(r"q(?![a-z]|_?[xyz])")  # q, q_nm^-1; but not qx or quantity
TWO_THETA = re.compile("(?:2|two|t)[ _-]?th")  # 2theta, two_theta, tth
ACROSS_THE_DETECTOR = re.compile(r"azim|chi|phi|^q_?[xyz]|^q[_ ]?(?:par|per|ip|oop)")
FINAL_GROUP = "result"  # of DAWN, which saves the steps before it too


def signal_of(group: Any) -> tuple[str, Any]:
    """Its name and dataset, or None. Older files mark the dataset itself, with signal=1."""
    marked = [name for name, node in members(group)
              if isinstance(node, h5py.Dataset) and attribute(node, "signal") == "1"]
    for name in (attribute(group, "signal"), *marked, *SIGNAL_NAMES):
        if (dataset := first(group, name)) is not None:
            return name, dataset
    return "", None


def axes_of(group: Any, intensity: Any) -> list[str]:
    """The name of each of the signal's axes. If the last has none, it is any q in the group."""
    stated = strings(group.attrs.get("axes", intensity.attrs.get("axes", [])))
    own = set(group)
    axes = [name for text in stated for name in ([text] if text in own else names_in(text))]
    if not axes or axes[-1] == FRAMES:
        named = [name for name in ("Q", "q") if name in own and name not in axes]
        axes = (axes[:-1] or [FRAMES] * (intensity.ndim - 1)) + (named or [FRAMES])[:1]
    return with_indices(group, axes, intensity.ndim)


def with_indices(group: Any, axes: list[str], dimensions: int) -> list[str]:
    """With each axis where its AXISNAME_indices puts it. Of two in one place, q counts."""
    stated = {key.removesuffix(INDICES): attribute(group, key) for key in group.attrs
              if key.endswith(INDICES)}
    for name in sorted(stated, key=lambda name: is_q(group, name)):
        is_one_index = stated[name].isdecimal() and int(stated[name]) < dimensions
        if is_one_index and (name in axes or is_q(group, name)):
            axes = [FRAMES] * (dimensions - len(axes)) + [FRAMES if each == name else each
                                                          for each in axes]
            axes[int(stated[name])] = name
    return axes


def is_q(group: Any, name: str) -> bool:
    dataset = first(group, name)
    if dataset is None or ACROSS_THE_DETECTOR.search(plain(name)):
        return False
    unit = unit_of(dataset)
    return bool(NAME_OF_Q.match(plain(name)) or units_in(unit) or unit == MANTIDS_Q)


def is_radial(group: Any, name: str) -> bool:
    """Whether this axis is q, or the angle that stands for it."""
    is_two_theta = TWO_THETA.search(plain(name)) and exact_role(plain(name)) == "angle"
    return is_q(group, name) or bool(is_two_theta and first(group, name) is not None)


def is_image(group: Any) -> bool:
    """Whether its signal runs across the detector too, as a cake does."""
    _, intensity = signal_of(group)
    if intensity is None or intensity.ndim < 2:
        return False
    axes = zip(reversed(axes_of(group, intensity)), reversed(intensity.shape))
    long_axes = [name for name, size in axes if size > 1]
    return (any(ACROSS_THE_DETECTOR.search(plain(name)) for name in long_axes)
            or len({name for name in long_axes if is_q(group, name)}) > 1)


def curves_in(group: Any, rank: int) -> list[DataSet]:
    name, intensity = signal_of(group)
    if intensity is None or not intensity.ndim or is_image(group):
        return []
    axes = axes_of(group, intensity)
    radial = [k for k, axis in enumerate(axes) if is_radial(group, axis)]
    if len(radial) != 1:
        return []
    q = first(group, axes[radial[0]])
    axis = axis_of_q(q, intensity, axes, radial)
    if axis is None:
        return []
    frame = Frame("nxdata", group, q, intensity, (f"{name}_errors", *ERROR_NAMES), axis)
    # Among the groups of one rank, the final result goes first.
    is_final = group.name.endswith(f"/{FINAL_GROUP}")
    return frames_of(frame, 2 * rank if is_final else 2 * rank + 1)

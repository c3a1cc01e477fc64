"""Find the curves of NXcanSAS, by its standard and in the older spellings of its attributes."""

from __future__ import annotations

import re
from typing import Any

from .column_names import exact_role
from .frame_tables import frames_of
from .frames import Frame, axis_of_q, first, names_in
from .hdf5 import attribute
from .sets import DataSet
from .words import plain

COMPONENT_OF_Q = re.compile("/q_?[xy]$", re.IGNORECASE)


def signal_of(group: Any) -> Any:
    return first(group, attribute(group, "signal"), "I")


def curves_in(group: Any, rank: int) -> list[DataSet]:
    """A curve, the frames of a series of them, or nothing for an image."""
    intensity = signal_of(group)
    axes = names_in(attribute(group, "I_axes", "axes"))
    if intensity is None or not intensity.ndim:
        return []
    named_q = [k for k, name in enumerate(axes) if len(axes) == 1
               or name.lower().startswith("q") or exact_role(plain(name)) == "q"]
    q = first(group, *(axes[k] for k in named_q), "Q")
    if q is None or COMPONENT_OF_Q.search(q.name):
        return []
    axis = axis_of_q(q, intensity, axes, named_q)
    if axis is None:
        return []
    return frames_of(Frame("nxcansas", group, q, intensity, ("Idev", "errors"), axis), rank)


def is_image(group: Any) -> bool:
    """For a group that holds no curve."""
    return getattr(signal_of(group), "ndim", 0) > 1 or "Qx" in group

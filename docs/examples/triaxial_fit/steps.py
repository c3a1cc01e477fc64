"""The whole fit: data -> a curve -> fits and a verdict -> a result."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from .fitting.analysis import analyse
from .fitting.options import AUTO, Options
from .keywords import check_kinds
from .output.request import Request
from .output.result import Result
from .reading.given_resolution import given_resolution
from .reading.points import curve_of
from .reading.q_range import fitted_range
from .reading.sources import name_of, table_of


def fit(data: str | os.PathLike[str] | Any, *, qmin: float | None = None,
        qmax: float | None = None, unit: str | None = None, one_size: bool = False,
        columns: Sequence[int] = (), set: int | None = None, interactions: str = AUTO,
        volume_fraction: float | None = None, dq: float | str | None = None,
        slit_length: float | None = None, shape: str | None = None) -> Result:
    """Fit ellipsoids to a 1D curve, and say whether it needs a third radius.

    data: a file's path; sasdata's or sasmodels' Data1D, or a list of them; or arrays, as
        (q, I[, dI[, dq]]).
    qmin, qmax: in 1/Ang. With no qmin, any points at a beamstop are left out.
    unit: of q in the data, such as "1/nm", if they do not state it or state it wrongly.
    one_size: leave out all polydisperse particles.
    columns: those of q, I, dI and dq in a text file, counted from 1, with 0 for none.
    set: which curve of a file or a list, counted from 1.
    interactions: "auto" tests for a structure factor or an upturn. "none" fits a dilute sample.
        "hardsphere", "hayter_msa", "stickyhardsphere" or "upturn" fits that term.
    volume_fraction: the sample's, such as 0.01, to hold in the structure factor.
    dq: a pinhole's sigma, in 1/Ang or as a share of q such as "5%".
    slit_length: in 1/Ang. This and dq replace any resolution in the data.
    shape: a candidate's name, such as "disperse sphere", "cylinder" or "core-shell". It is taken
        even if the data prefer another.

    Raises BadData, with the cause and the way out, if the data cannot be fitted; and ValueError
    for a keyword that makes no sense.
    """
    check_kinds({"qmin": qmin, "qmax": qmax, "volume_fraction": volume_fraction}, unit, columns,
                set)
    options = Options(one_size, interactions, volume_fraction, shape)
    resolution = given_resolution(dq, slit_length)
    request = Request.of(name_of(data), qmin=qmin, qmax=qmax, unit=unit, columns=columns, set=set,
                         dq=dq, slit_length=slit_length, one_size=one_size,
                         interactions=interactions, volume_fraction=volume_fraction, shape=shape)
    with np.errstate(all="ignore"):
        table = table_of(data, columns, set)
        if qmin is None and table.has_qmin:
            qmin = 0
        curve = curve_of(table, unit, resolution)
        curve = fitted_range(curve, qmin, np.inf if qmax is None else qmax)
        analysis = analyse(curve, options)
    return Result(**vars(analysis), request=request)

"""The whole fit of aligned patterns: data -> patterns -> fits and their survivors -> a result."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .curves import BadData
from .fitting.aligned.judging import analyse_patterns
from .fitting.aligned.search import Progress
from .keywords import check_kinds
from .output.aligned.report import LeftOut
from .output.aligned.result import AlignedResult
from .output.request import Request
from .reading.patterns.files import read_pattern
from .reading.patterns.pixels import fitted_pixels
from .reading.sources import name_of

MAX_PATTERNS = 100
MOST_TILT = 80  # degrees: along the beam, a pattern is isotropic whatever the order


def silently(items: Sequence[Any], stage: str) -> Iterable[Any]:
    return items


def check_tilt(tilt: float) -> None:
    if not abs(tilt) <= MOST_TILT:
        raise ValueError(f"the tilt must be within {MOST_TILT} degrees of 0, not {tilt:g}")


def fit_2d(data: Any, *, qmin: float | None = None, qmax: float | None = None,
           unit: str | None = None, one_size: bool = False, tilt: float | None = None,
           progress: Progress = silently) -> AlignedResult:
    """Fit triaxial_aligned to a 2D pattern, or to a series of patterns of the same particles.

    data: a file's path, or a tuple (qx, qy, I[, dI]) of arrays; or a list of those, for a series.
    qmin, qmax: in 1/Ang. With no qmin, any pixels at a beamstop are left out.
    unit: of q in the data, such as "1/nm", if they do not state it or state it wrongly.
    one_size: leave out all polydisperse particles.
    tilt: by which the director leans out of the detector's plane, in degrees. The default is 0.
    progress: wraps each long loop, as tqdm does. It gets the items, and a word for the stage.

    A bad member of a series is left out, and named in the result's `left_out`. Raises BadData, with
    the cause and the way out, if nothing can be fitted; and ValueError for a bad keyword.
    """
    check_kinds({"qmin": qmin, "qmax": qmax, "tilt": tilt}, unit, (), None)
    check_tilt(tilt or 0)
    members = data if isinstance(data, list) else [data]
    if not 0 < len(members) <= MAX_PATTERNS:
        raise BadData(f"a series has 1 to {MAX_PATTERNS} patterns, not {len(members)}")
    patterns, left_out = [], []
    with np.errstate(all="ignore"):
        for number, member in enumerate(progress(members, "files"), 1):
            try:
                patterns.append(fitted_pixels(read_pattern(member, unit), qmin, qmax))
            except BadData as error:
                if len(members) == 1:
                    raise
                left_out.append(LeftOut(number, name_of(member) or f"pattern {number}", str(error)))
        if not patterns:
            raise BadData("; ".join(f"{name}: {cause}" for _, name, cause in left_out))
        analysis = analyse_patterns(patterns, float(tilt or 0), one_size, progress)
    request = Request.of(patterns[0].file if len(members) == 1 else f"{len(members)} patterns",
                         qmin=qmin, qmax=qmax, unit=unit, one_size=one_size, tilt=tilt)
    return AlignedResult(**vars(analysis), request=request, left_out=tuple(left_out))

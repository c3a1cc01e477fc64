"""A resolution from the user, in place of the file's."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..curves import BadData, Curve
from .tables import MAX_Q


@dataclass(frozen=True)
class GivenResolution:
    """In 1/Ang, whatever the file's unit."""

    sigma: float
    is_share_of_q: bool
    length: float

    def __str__(self) -> str:
        parts = []
        if self.sigma and self.is_share_of_q:
            parts.append(f"a pinhole with a sigma of {100 * self.sigma:g} % of q")
        elif self.sigma:
            parts.append(f"a pinhole with a sigma of {self.sigma:g} 1/Ang")
        if self.length:
            parts.append(f"a slit of length {self.length:g} 1/Ang")
        return ", and ".join(parts) or "no smearing"

    def applied_to(self, curve: Curve, replaces_another: bool) -> Curve:
        everywhere = np.ones(len(curve.q))
        sigma = self.sigma * (curve.q if self.is_share_of_q else everywhere)
        if sigma.max() > curve.q[-1]:
            raise BadData(f"a dq of {self.sigma:g} 1/Ang is larger than any q; for a share of q, "
                          "add a per cent sign, as in --dq 5%")
        other = "It replaces the file's own." if replaces_another else "The file states none."
        return replace(curve, sigma=sigma, length=self.length * everywhere, width=0 * everywhere,
                       notes=(*curve.notes, f"The resolution is as you gave it: {self}. {other}"))


def number_up_to(value: float | str, highest: float, complaint: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number <= highest:
        raise ValueError(complaint)
    return number


def given_resolution(dq: float | str | None, slit_length: float | None) -> GivenResolution | None:
    """None if the user gave neither. Raises ValueError for a value that is no resolution."""
    if dq is None and slit_length is None:
        return None
    length = number_up_to(slit_length or 0, MAX_Q, "the slit length must be a number in 1/Ang, "
                          f"such as 0.117, and not negative; not {slit_length!r}")
    complaint = ("dq must be a sigma in 1/Ang such as 0.002, or a share of q up to 100% such as "
                 f"5%, and not negative; not {dq!r}")
    if isinstance(dq, str) and dq.strip().endswith("%"):
        per_cent = number_up_to(dq.strip().removesuffix("%"), 100, complaint)
        return GivenResolution(per_cent / 100, True, length)
    return GivenResolution(number_up_to(0 if dq is None else dq, MAX_Q, complaint), False, length)

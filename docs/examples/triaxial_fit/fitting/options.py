"""What the user knows of the sample."""

from __future__ import annotations

from typing import NamedTuple


class Options(NamedTuple):
    one_size: bool
    interactions: str
    volume_fraction: float | None
    shape: str | None

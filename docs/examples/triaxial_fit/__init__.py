"""Fit ellipsoids to a 1D curve, and say whether it needs a third radius: see `fit`. For the 2D
patterns of aligned samples, see `fit_2d`.

The names are imported on first use, so that the command can say what is not installed.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .version import VERSION

if TYPE_CHECKING:
    from .curves import BadData
    from .output.result import Result
    from .reading.data1d import load_curve
    from .reading.files import read_curve
    from .reading.patterns.files import load_pattern
    from .reading.q_range import fitted_range
    from .steps import fit
    from .steps_2d import fit_2d

__version__ = VERSION
__all__ = ["BadData", "Result", "fit", "fit_2d", "fitted_range", "load_curve", "load_pattern",
           "read_curve"]
_HOMES = {"BadData": ".curves", "Result": ".output.result", "fit": ".steps",
          "load_curve": ".reading.data1d", "read_curve": ".reading.files",
          "fitted_range": ".reading.q_range", "fit_2d": ".steps_2d",
          "load_pattern": ".reading.patterns.files"}

if not TYPE_CHECKING:
    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list:
        return [*globals(), *__all__]

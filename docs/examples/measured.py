"""Read a measured curve in a script of your own. See docs/python.md."""

from triaxial_fit.curves import BadData
from triaxial_fit.reading.data1d import load_curve
from triaxial_fit.reading.files import read_curve
from triaxial_fit.reading.points import fitted_range

__all__ = ["BadData", "fitted_range", "load_curve", "read_curve"]

"""Numbers as a paper would print them: rounded to their uncertainty, which has two digits.

Scripts read these with float(), so a value and each uncertainty are whole numbers by themselves,
with no shared power of ten.
"""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

UNCERTAINTY_DIGITS = 2
UNBOUNDED_DIGITS = 2  # of a value that has no finite uncertainty
MAX_DIGITS = 10  # of any value: the model is no more accurate
PLAIN_POWERS = range(-6, 7)  # of ten. Beyond them, a number gets an exponent.


def last_place(number: float, digits: int) -> int:
    """The power of ten of the last of so many significant digits."""
    return Decimal(f"{number:.{digits - 1}e}").adjusted() - digits + 1


def to_place(number: float, place: int) -> str:
    if not math.isfinite(number):
        return str(number)
    rounded = Decimal(number).quantize(Decimal(1).scaleb(place))
    if not rounded:
        return f"{0:.{max(0, -place)}f}"  # with no sign, and no exponent
    return f"{rounded:f}" if rounded.adjusted() in PLAIN_POWERS else f"{rounded:e}"


def significant(number: float, digits: int = UNCERTAINTY_DIGITS) -> str:
    if not number or not math.isfinite(number):
        return f"{number:g}"
    return to_place(number, last_place(number, digits))


def value_to(value: float, uncertainty: float) -> str:
    if not 0 < uncertainty < math.inf or not math.isfinite(value):
        return significant(value, UNBOUNDED_DIGITS)
    place = last_place(uncertainty, UNCERTAINTY_DIGITS)
    if value:
        place = max(place, last_place(value, MAX_DIGITS))
    return to_place(value, place)


def plus_minus(value: float, error: float) -> str:
    """As in 31.67 +- 0.23"""
    uncertainty = significant(error) if math.isfinite(error) else "undetermined"
    return f"{value_to(value, error)} +- {uncertainty}"


def positive(value: float, error: float) -> str:
    """The same for a quantity above zero. An error that is as large leaves it undetermined."""
    return plus_minus(value, error if error < value else math.inf)


def with_range(value: float, minus: float, plus: float) -> str:
    """As in 37.95 -0.66 +0.70. The value is above zero, and is never rounded down to that."""
    smaller = min((side for side in (minus, plus) if side > 0), default=math.inf)
    text = value_to(value, smaller)
    if not float(text):
        text = significant(value, 1)
    return f"{text} -{significant(abs(minus))} +{significant(abs(plus))}"


def from_to(low: float, high: float) -> str:
    """As in 37 to 52. They are rounded away from each other."""
    def rounded(bound: float, direction: str) -> str:
        place = last_place(min(abs(bound) or high - low, high - low or abs(bound)),
                           UNCERTAINTY_DIGITS)
        exact = Decimal(f"{bound:.{MAX_DIGITS}g}")
        return f"{exact.quantize(Decimal(1).scaleb(place), direction):f}"

    return f"{rounded(low, ROUND_FLOOR)} to {rounded(high, ROUND_CEILING)}"

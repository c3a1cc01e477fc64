"""Check that each keyword of fit() is of the right kind. Its value is checked where it is used."""

from __future__ import annotations

from collections.abc import Collection
from numbers import Real

import numpy as np


def is_number(value: object) -> bool:
    return np.asarray(value, dtype=object).size == 1 and np.asarray(value).dtype.kind in "biuf"


def is_whole(value: object) -> bool:
    return isinstance(value, Real) and float(value).is_integer()


def check_kinds(numbers: dict[str, object], unit: object, columns: object, set: object) -> None:
    """Raises ValueError. Each of `numbers`, by its keyword, may also be None."""
    for name, value in numbers.items():
        if value is not None and not is_number(value):
            raise ValueError(f"{name} must be a number, not {value!r}")
    if unit is not None and not isinstance(unit, str):
        raise ValueError(f'unit must be a text such as "1/nm", not {unit!r}')
    if set is not None and not is_whole(set):
        raise ValueError(f"set must be a whole number, not {set!r}")
    if not isinstance(columns, Collection) or not all(each is None or is_whole(each)
                                                      for each in columns):
        raise ValueError(f"columns must be whole numbers such as (1, 2, 4), not {columns!r}")

"""What was asked for: the file, and the options that differ from their defaults."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..fitting.options import AUTO


@dataclass(frozen=True)
class Request:
    file: str | None  # None for data from memory
    options: dict[str, Any]  # by fit()'s keyword, as plain Python values
    remark: str = ""

    @classmethod
    def of(cls, file: str | None, **keywords: Any) -> Request:
        options = {}
        for name, given in keywords.items():
            value = np.asarray(given).tolist()  # which turns NumPy's numbers into Python's
            is_default = value is None or value is False or value in ([], AUTO)
            if not is_default:
                options[name] = value
        return cls(file, options)

    @property
    def flags(self) -> str:
        """The options as the command takes them."""
        words = []
        for name, value in self.options.items():
            words.append("--" + name.replace("_", "-"))
            if isinstance(value, list):
                words.append(",".join(map(str, value)))
            elif name != "one_size":
                words.append(f'"{value}"' if " " in str(value) else str(value))
        return " ".join(words)

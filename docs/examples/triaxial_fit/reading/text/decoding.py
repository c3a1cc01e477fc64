"""From a file's bytes to its lines."""

from __future__ import annotations

import re

import chardet

from ...curves import BadData
from ..tables import UNKNOWN_FORMAT
from ..words import normalised

# A table has too few words to tell code pages apart, and only cp1252 has signs that we read.
ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32",
             "utf-32-le", "utf-32-be", "cp1252")
INVISIBLE = re.compile("[\0\x1a\ufeff\u200b]")
LINE_END = re.compile("\r{0,2}\n|\r")


def text_of(raw: bytes) -> str:
    """Raises BadData for a binary file. Some programs pad a text with NULs."""
    encoding = chardet.detect(raw.rstrip(b"\0"), include_encodings=ENCODINGS,
                              max_bytes=len(raw))["encoding"]
    if encoding is None:
        raise BadData(UNKNOWN_FORMAT)
    return raw.decode(encoding, "replace")


def lines_of(text: str) -> list[str]:
    text = normalised(INVISIBLE.sub("", text))
    return LINE_END.split(text) if "\r" in text else text.split("\n")

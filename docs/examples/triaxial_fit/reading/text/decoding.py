"""From a file's bytes to its lines."""

from __future__ import annotations

import math
import re

from charset_normalizer import from_bytes

from ...curves import BadData
from ..tables import UNKNOWN_FORMAT
from ..words import normalised

# A table of numbers is too unlike prose for the library's measure of mess: by that, it takes the
# UTF-8 of a superscript for Latin-1, and refuses a Cyrillic title. So it measures a single
# character and refuses nothing, and the first of these that can decode the bytes counts. UTF-16
# with no mark then comes out with NULs between its letters, which lines_of drops.
ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
BINARY_PROBE = 1_000_000  # characters
CONTROL = re.compile("[\1-\x08\x0e-\x19\x1c-\x1f]")  # not blanks, DOS's end of file or an escape
MAX_CONTROL_SHARE = 0.02  # of a text. Packed data have a tenth.
INVISIBLE = re.compile("[\0\x1a\ufeff\u200b]")
LINE_END = re.compile("\r{0,2}\n|\r")


def text_of(raw: bytes) -> str:
    """Raises BadData for a binary file."""
    text = str(from_bytes(raw, steps=1, chunk_size=1, threshold=math.inf,
                          cp_isolation=ENCODINGS).best())
    if is_binary(text):
        raise BadData(UNKNOWN_FORMAT)
    return text


def is_binary(text: str) -> bool:
    """A PDF can be all ASCII, and have tables of numbers."""
    start = text[:BINARY_PROBE].replace("\0", "")  # some programs pad text with it
    return start.startswith("%PDF") or len(CONTROL.findall(start)) > MAX_CONTROL_SHARE * len(start)


def lines_of(text: str) -> list[str]:
    text = normalised(INVISIBLE.sub("", text))
    return LINE_END.split(text) if "\r" in text else text.split("\n")

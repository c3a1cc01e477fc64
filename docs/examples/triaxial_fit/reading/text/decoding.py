"""From a file's bytes to its lines."""

from __future__ import annotations

import codecs
import re
from itertools import islice

import numpy as np

from ...curves import BadData
from ..tables import MAX_COLUMNS, MAX_POINTS, TOO_WIDE, limit_points
from ..words import normalised

MAX_LINE = 3_000_000  # characters: room for the most points, written in one row
MAX_LINES = 10 * MAX_POINTS
MAX_NUMBERS = 5_000_000  # in a file
MAX_LONG_ROWS = 6  # that stand in place of columns, and may have any length
WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
PROBE_BYTES = 400
MOSTLY = 0.7  # of the probe must come out as ASCII, if there is no byte-order mark
BINARY_PROBE_BYTES = 1_000_000
CONTROL = re.compile("[\1-\x08\x0e-\x19\x1c-\x1f]")  # not blanks, DOS's end of file or an escape
MAX_CONTROL_SHARE = 0.02  # of a text. Packed data have a tenth.
INVISIBLE = re.compile("[\0\x1a\ufeff\u200b]")
LINE_END = re.compile("\r{0,2}\n|\r")


def text_of(raw: bytes) -> str:
    """In any usual encoding."""
    for encoding in WIDE_ENCODINGS:
        start = raw[:PROBE_BYTES].decode(encoding, "replace")
        if start.startswith("\ufeff") or len(re.findall("[ -~]", start)) > MOSTLY * len(start):
            return raw.decode(encoding, "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:  # numbers are the same in every code page
        return raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def is_binary(raw: bytes) -> bool:
    """A PDF can be all ASCII, and have tables of numbers."""
    start = text_of(raw[:BINARY_PROBE_BYTES]).replace("\0", "")  # some programs pad text with it
    return raw.startswith(b"%PDF") or len(CONTROL.findall(start)) > MAX_CONTROL_SHARE * len(start)


def lines_of(text: str) -> list[str]:
    text = normalised(INVISIBLE.sub("", text))
    return LINE_END.split(text) if "\r" in text else text.split("\n")


def count_numbers(text: str) -> int:
    """Roughly, and without parsing any."""
    codes = np.frombuffer(text.encode("ascii", "ignore").translate(None, b".+-eEdD"), np.uint8)
    is_digit = codes - np.uint8(ord("0")) < 10
    return int(np.count_nonzero(is_digit[1:] > is_digit[:-1]) + is_digit[:1].sum())


def check_size(lines: list[str]) -> None:
    """Refuses what is too large, before the work of reading it."""
    longest = max(lines, key=len)
    if len(longest) > MAX_LINE:
        raise BadData(f"line {lines.index(longest) + 1} is longer than {MAX_LINE:,} characters; "
                      "save the curve with one point to a line")
    if len(lines) > 2 * MAX_POINTS:
        header_room = 1000
        limit_points(sum(line.lstrip(' \t"+-.')[:1].isdigit() for line in lines) - header_room)
    if len(lines) > MAX_LINES:
        raise BadData(f"more than {MAX_LINES:,} lines; a curve may have {MAX_POINTS:,} points")
    # With decimal commas, each number counts twice.
    most = 2 * MAX_COLUMNS if "." not in longest else MAX_COLUMNS
    wide = (line for line in lines if len(line) > 2 * MAX_COLUMNS and count_numbers(line) > most
            and not re.search("[=:]", line))
    if len(list(islice(wide, MAX_LONG_ROWS + 1))) > MAX_LONG_ROWS:
        raise BadData(TOO_WIDE)
    if count_numbers("\n".join(lines)) > MAX_NUMBERS:
        raise BadData(f"more than {MAX_NUMBERS:,} numbers; save the curve by itself")

"""Load a 1D curve with sasdata, and refuse one that it has not read whole.

sasdata's text reader stops at the first row that it does not understand, and says
nothing. A fit of the rows before it looks plausible and is wrong.
"""

from __future__ import annotations

import codecs
import logging
import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from sasmodels.data import load_data

TEXT_SUFFIXES = (".txt", ".dat", ".csv", ".tsv", "")
PER_NANOMETRE = r"(?i)/ ?nm\b|(?<![a-z])nm ?[\^*({]*[-\u207b\u2212][1\u00b9]"


class BadData(Exception):
    """Why a file cannot be fitted, in one line."""


def as_utf8(raw: bytes) -> bytes:
    """Text without a byte-order mark and without a spreadsheet's empty rows."""
    for mark, encoding in ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"),
                           (codecs.BOM_UTF16_BE, "utf-16"), (codecs.BOM_UTF8, "utf-8-sig")):
        if raw.startswith(mark):
            raw = raw.decode(encoding, errors="replace").encode()
            break
    if b"\0" in raw:
        raise BadData("this is binary, or UTF-16 without a byte-order mark; save it as UTF-8")
    lines = raw.decode(errors="replace").splitlines()
    return "\n".join(line if line.strip(',;" \t') else "" for line in lines).encode()


def fields(line: str) -> list[str]:
    """A line's fields, with quotes and decimal commas seen through."""
    if re.search(r"\d[;\s]+-?\d+,\d|\d,\d+[;\s]+-?\d|\"\d+,\d", line):
        line = line.replace('","', " ").replace(",", ".")
    return re.split(r"\s*[,;]\s*|\s+", line.replace('"', "").strip())


def number(field: str) -> float:
    """The value or NaN. It is rounded, as sasdata's unit conversion can change the last digit."""
    try:
        return float(np.float32(field))
    except ValueError:
        return np.nan


def why_skipped(line: str, interruption: str) -> str:
    if "".join(fields(line)).count(".") > line.count("."):
        return "it has decimal commas; use points"
    if '"' in line:
        return "its numbers are in quotes; remove them"
    if interruption:
        return f"{interruption[:30]!r} interrupts the table; remove it"
    if not fields(line)[-1]:
        return "its last field is empty; remove the trailing separator"
    return ("it reads five or more rows of q, I, dI[, dq], all with the same columns, "
            "holding only plain numbers")


def check_rows(text: str, q: Any) -> None:
    """Every line that looks like a row of the table must have given one of the q values."""
    lines = text.splitlines()
    rows = [[number(field) for field in fields(line)] for line in lines]
    left = Counter(np.asarray(q, dtype=np.float32).tolist())
    width = Counter(len(row) for row in rows if left[row[0]]).most_common(1)[0][0] if left else 0
    highest = max(left, default=np.inf)
    read: list[float] = []
    interruption = ""
    for index, (line, row) in enumerate(zip(lines, rows), start=1):
        if left[row[0]] and np.isnan(row[:4]).sum() <= line.lower().count("nan"):
            left[row[0]] -= 1
            read.append(row[0])
            continue
        # Instruments put numbers in their headers too. sasdata drops q = 0, and so may we.
        decimals = sum(np.isfinite(value) and not value.is_integer() for value in row)
        if line.startswith("\t") and len(row) == width - 1:  # an empty first cell
            lost = decimals > 1
        elif np.isfinite(row[0]):
            lost = row[0] > 0 and (decimals > 0 if read else decimals > 1 and row[0] < 2 * highest)
        else:
            lost = max(2, width - 1) <= decimals and len(row) <= width + 1
        if lost and not re.match(r"\s*[#%](?![A-Z])", line):  # a comment, but not #N/A
            raise BadData(f"sasdata skips line {index}, {line.strip()[:50]!r}: "
                          + why_skipped(line, interruption))
        if read:
            interruption = interruption or line.strip()
        else:
            check_header(index, line)
    if 0.2 < np.mean(np.diff(read or [0, 0]) < 0) < 0.95:
        raise BadData("the first column is not in order; it must be q")


def check_header(index: int, line: str) -> None:
    """sasdata ignores a header, and takes the columns to be q in 1/Ang, I, dI and dq."""
    if re.search(PER_NANOMETRE, line):
        raise BadData(f"line {index} gives q in 1/nm, which sasdata would take for 1/Ang")
    names = re.findall(r"[a-z_]+", re.sub(r"\(.*?\)|\[.*?\]", "", line.lower()))
    known = [["q", "x"], ["i", "y", "intensity"], ["di", "dy", "idev", "err", "error", "sigma"],
             ["dq", "dx", "qdev"]]
    columns = [k for name in names for k, aliases in enumerate(known) if name in aliases]
    if len(columns) == len(names) > 2 and columns != list(range(len(columns))):
        raise BadData(f"line {index} names the columns {', '.join(names)}, "
                      "but sasdata takes them as q, I, dI, dq")


def read(path: Path) -> list[Any]:
    """The file's data sets, by sasdata."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise BadData(error.strerror) from None
    if not raw.strip():
        raise BadData("the file is empty")
    text = path.suffix.lower() in TEXT_SUFFIXES
    raw = as_utf8(raw) if text else raw
    logging.getLogger("sasdata").setLevel(logging.CRITICAL)  # it logs each reader that it tries
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "data" + path.suffix)
        copy.write_bytes(raw)
        try:
            sets = list(load_data(str(copy), index="all"))
        except Exception:  # its readers raise many kinds
            sets = []
    sets = [data for data in sets if len(getattr(data, "qx_data", getattr(data, "x", [])))]
    if not sets:
        if text:
            check_rows(raw.decode(), [])
        raise BadData("sasdata finds no scattering data in it")
    if sets[0].meta_data.get("loader") in ("ASCII", "CSV"):
        check_rows(as_utf8(raw).decode(), sets[0].x)
    return sets


def load_curve(path: Path) -> tuple[Any, list[str]]:
    """The first curve in the file, with unusable points masked, and notes for the user."""
    sets = read(path)
    data, notes = sets[0], []
    if hasattr(data, "qx_data"):
        raise BadData("this is 2D data; reduce it to I(q) first")
    if getattr(data, "isSesans", False):
        raise BadData("this is SESANS data, not I(q)")
    if data.dy is None or not np.any(data.dy > 0):
        raise BadData("the data have no error bars (dI), so there can be no uncertainties")
    if np.nanmax(data.x) > 50 or np.all(data.x == np.round(data.x)):
        raise BadData("the first column cannot be q in 1/Ang; is it a row number?")
    if data.dx is not None and not np.all(abs(data.dx) <= np.nanmax(data.x)):
        raise BadData("the resolution dq (a text file's fourth column) is NaN or larger than q")
    data.mask = ~(np.isfinite(data.x + data.y + data.dy) & (data.x > 0) & (data.dy > 0))
    data.qmin, data.qmax = 0, np.inf
    if data.mask.any():
        notes.append(f"Left out {data.mask.sum()} points without a finite I, q > 0 and dI > 0.")
    if len(sets) > 1:
        notes.append(f"The file holds {len(sets)} data sets. This is the first.")
    return data, notes

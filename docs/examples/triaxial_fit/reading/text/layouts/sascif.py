"""sasCIF, of the SASBDB. The loop _sas_scan_intensity holds the measured curve, with q in
_sas_scan.unit. Its other loops hold P(r), fits and atoms."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ....curves import WARNING, Array, BadData
from ...sets import DataSet
from ...tables import NO_CURVE, Table, limit_points, refuse_columns
from ...units import named_unit, stated_unit
from ...words import quoted
from ..cells import number
from ..general import Text

LOOP = "_sas_scan_intensity."
TAGS = {"q": LOOP + "momentum_transfer", "I": LOOP + "intensity",
        "dI": LOOP + "intensity_su_counting"}
SCAN, SCAN_ID, UNIT, TITLE = LOOP + "scan_id", "_sas_scan.id", "_sas_scan.unit", "_sas_scan.title"
WORD = re.compile(r"""
    '.*?'(?!\S) | ".*?"(?!\S)   # a quotation mark ends a value only before a blank
    | \#.* | \S+""", re.VERBOSE)
MAX_LINE = 2048  # characters, by the standard
MAX_VALUES = 1_000_000  # of the scans
WIDTH = LOOP + "resolution_width"
NEEDED = "_sas_scan"  # the start of each tag that we read
WITH_UNCERTAINTY = re.compile(r"([-+]?\d*\.?(\d*))\((\d+)\)([eE][-+]?\d+)?")  # 0.992(20)
EXPONENT_FIRST = re.compile(r"([eE][-+]?\d+)(\(\d+\))$")  # 9.92e-1(20)


class Word(NamedTuple):
    text: str
    line: int


Block = dict[str, list[Word]]  # the values of each tag


def recognises(lines: list[str]) -> bool:
    return any(line[:100].strip().lower().startswith(TAGS["q"]) for line in lines)


def needed_lines(lines: list[str]) -> Iterator[tuple[int, str]]:
    """With their numbers, and without the values of other tags, such as a model's atoms.

    A text between two lines that start with a semicolon is one value, which we do not need.
    """
    in_text, is_needed, count = False, False, 0
    for line_number, line in enumerate(lines, 1):
        start = line.lstrip()[:len(NEEDED)].lower()
        if line.startswith(";"):
            in_text = not in_text
            if in_text:
                yield line_number, "?"
        elif in_text:
            continue
        elif start.startswith(("_", "loop_", "data_")):
            is_needed = NEEDED in line[:MAX_LINE].lower()
            yield line_number, line
        elif is_needed:
            count += len(line.split())
            if count > MAX_VALUES:
                raise BadData(f"its scans hold more than {MAX_VALUES:,} values; rebin the curve")
            yield line_number, line


def words_in(lines: list[str]) -> Iterator[Word]:
    for line_number, line in list(needed_lines(lines)):  # so that too many are refused at once
        yield from (Word(text, line_number) for text in WORD.findall(line[:MAX_LINE])
                    if not text.startswith("#"))


def blocks_in(lines: list[str]) -> list[Block]:
    """Values go to the tags before them in turn, whether those are a loop's or only one."""
    blocks: list[Block] = [{}]
    tags: list[str] = []
    count, in_loop_header = 0, False
    for word in words_in(lines):
        name = word.text.lower()
        if name.startswith("data_") or name == "loop_":
            tags, count, in_loop_header = [], 0, name == "loop_"
            if not in_loop_header:
                blocks.append({})
        elif name.startswith("_"):
            if not in_loop_header:
                tags, count = [], 0
            tags.append(name)
            blocks[-1][name] = []
        elif tags:
            blocks[-1][tags[count % len(tags)]].append(word)
            count, in_loop_header = count + 1, False
    return blocks


def value_for_scan(block: Block, tag: str, scan: str) -> str:
    values = [word.text.strip("'\"") for word in block.get(tag, [])]
    if len(values) == 1:
        return values[0]
    return dict(zip((word.text for word in block.get(SCAN_ID, [])), values)).get(scan, "")


def value_and_uncertainty(word: Word) -> tuple[float | None, float | None]:
    text = word.text.strip("'\" ")
    found = "(" in text and WITH_UNCERTAINTY.fullmatch(EXPONENT_FIRST.sub(r"\2\1", text))
    if not found:
        return number(text), None
    value, decimals, digits, exponent = found.groups("")
    last_place = 10.0 ** -len(decimals) * float(f"1{exponent}")
    return number(value + exponent), float(digits) * last_place


def numbers_of(words: list[Word], rows: list[int]) -> Array:
    """Two rows: the values, and any uncertainties in brackets."""
    return np.array([value_and_uncertainty(words[row]) for row in rows], dtype=float).T


def with_other_items_noted(table: Table, block: Block, rows: list[int]) -> Table:
    others = [tag for tag in block if tag.startswith(LOOP) and not tag.endswith("id")
              and tag not in TAGS.values() and np.any(numbers_of(block[tag], rows)[0] > 0)]
    if WIDTH in others:
        others.remove(WIDTH)
        table = table.noting_resolution(
            f"{WARNING}The file gives a resolution_width, but sasCIF does not say which width that "
            "is, so it was not applied. If the data are smeared, give --dq or --slit-length.")
    return table.noting_unused(others)


def table_of(block: Block, scan: str, rows: list[int]) -> Table:
    limit_points(len(rows))
    # A value that is missing would put all later ones under the wrong tags.
    loop = [words for tag, words in block.items() if tag.startswith(LOOP)]
    if len({len(words) for words in loop}) > 1:
        raise BadData(f"the loop {LOOP[:-1]} has an incomplete row; download the file again")
    found = {role: numbers_of(block[tag], rows) for role, tag in TAGS.items() if tag in block}
    columns = {role: values for role, (values, _) in found.items()}
    if not np.any(columns.get("dI", 0) > 0):
        columns["dI"] = found["I"][1]
    unit = value_for_scan(block, UNIT, scan)
    table = Table(columns, np.array([block[TAGS["q"]][row].line for row in rows]),
                  units=stated_unit(named_unit(unit)), unit_words=f"{UNIT}, {quoted(unit)}",
                  source=("sascif", ""))
    return with_other_items_noted(table, block, rows)


def curves_in(block: Block) -> list[DataSet]:
    """One for each scan."""
    if TAGS["I"] not in block:
        return []
    scans = [word.text for word in block.get(SCAN, [])]
    rows: dict[str, list[int]] = {}
    for row in range(len(block.get(TAGS["q"], []))):
        rows.setdefault(scans[row] if row < len(scans) else "", []).append(row)
    return [DataSet(value_for_scan(block, TITLE, scan), partial(table_of, block, scan, its_rows))
            for scan, its_rows in rows.items()]


def read(text: Text) -> list[DataSet]:
    refuse_columns(text.columns, "sasCIF")
    sets = [curve for block in blocks_in(text.lines) for curve in curves_in(block)]
    if not sets:
        raise BadData(NO_CURVE)
    return sets

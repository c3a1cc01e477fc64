"""What an earlier table or JSON file holds, of any release, and whether a new one lacks that."""

from __future__ import annotations

import csv
import io
import json
import math
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from ..output.record import series_record
from ..output.table import COLUMNS

Entry = dict[str, Any]  # a row of the table, or the record of one file
SAME_FIT = ("reduced_chi2", "simplest_reduced_chi2", "I0")  # if these are equal, it is the same fit
SAME_NUMBER = 1e-2  # a spreadsheet saves as many digits as it shows, which may be three


class Format(NamedTuple):
    """Its functions raise ValueError for content that they cannot read."""

    entries: Callable[[bytes], list[Entry]]
    is_edited: Callable[[Entry, Entry], bool]  # an earlier entry, beside a new one of its file

    def holds_fits(self, content: bytes) -> bool:
        """One that cannot be read may."""
        try:
            return any(map(is_fit, self.entries(content)))
        except ValueError:
            return True

    def holds_more(self, earlier: bytes, new: bytes) -> bool:
        """Whether it has a fit of a file that now has none, or anything that we did not write."""
        try:
            old_entries, new_entries = self.entries(earlier), self.entries(new)
        except ValueError:
            return True
        if fitted_files(old_entries) - fitted_files(new_entries):
            return True
        by_file = {str(entry.get("file")): entry for entry in new_entries}
        return any(self.is_edited(entry, by_file.get(str(entry.get("file")), {}))
                   for entry in old_entries if not is_failure(entry))


def is_fit(entry: Entry) -> bool:
    return bool(entry.get("simplest_fit"))


def is_failure(entry: Entry) -> bool:
    """Whether it says only why a file has no fit, or nothing at all."""
    return {key for key, value in entry.items() if value} in ({"file", "error"}, set())


def fitted_files(entries: list[Entry]) -> Counter[str]:
    return Counter(str(entry.get("file")) for entry in entries if is_fit(entry))


def rows_of(content: bytes) -> list[Entry]:
    """Cells beyond the heading are joined. A heading that we did not write counts as a row."""
    try:
        heading, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig", "replace"), newline=""))
    except csv.Error as error:
        raise ValueError(error) from None
    names = [name if name in COLUMNS else f"column {k}" for k, name in enumerate(heading)]
    entries = [dict(zip(names, row), beyond="".join(row[len(names):])) for row in rows]
    return [*entries, {name: name for name in heading if name not in COLUMNS}]


def is_same_cell(old: str, new: str) -> bool:
    try:
        return old == new or math.isclose(float(old), float(new), rel_tol=SAME_NUMBER)
    except ValueError:
        return False


def row_is_edited(old: Entry, new: Entry) -> bool:
    """An edit of our own cells shows only if this release has made the same fit again."""
    if not is_fit(old) or any(cell and name not in COLUMNS for name, cell in old.items()):
        return True
    is_same_fit = old.keys() == new.keys() and all(old[name] == new[name] for name in SAME_FIT)
    return is_same_fit and not all(is_same_cell(old[name], new[name]) for name in old if old[name])


def records_of(content: bytes) -> list[Entry]:
    """A series' own keys come last, if we did not write them all."""
    whole = json.loads(content)
    if "results" not in whole:
        return [whole]
    records = whole.pop("results")
    if not isinstance(records, list) or not all(isinstance(each, dict) for each in records):
        raise ValueError("these are no results of ours")
    return [*records, {key: whole[key] for key in whole.keys() - series_record([], True).keys()}]


def record_is_edited(old: Entry, new: Entry) -> bool:
    """Releases only add keys."""
    return not old.keys() <= new.keys()


TABLE, JSON = Format(rows_of, row_is_edited), Format(records_of, record_is_edited)

"""Choose among the curves in a file, and list them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..curves import BadData
from .tables import Table

MAX_LISTED = 200  # each is read for it
MAX_TITLE = 80  # characters


@dataclass(frozen=True)
class DataSet:
    title: str
    read: Callable[[], Table]
    rank: int = 0  # the first of the lowest rank is the file's default
    noun: str = "data sets"  # what the report calls several of its kind


def contents(data: DataSet) -> str:
    try:
        table = data.read()
    except BadData as error:
        return str(error)
    q = table.columns["q"][np.isfinite(table.columns["q"])]
    if not len(q):
        return "no points"
    return " ".join([f"q from {q.min():.4g} to {q.max():.4g}", *table.units[:1]])


def listing(sets: Sequence[DataSet], taken: int) -> tuple[str, ...]:
    lines = []
    for k in sorted({*range(min(len(sets), MAX_LISTED)), taken}):
        title = " ".join(sets[k].title.split())[:MAX_TITLE] or "untitled"
        line = f"set {k + 1}: {title} ({contents(sets[k])})"
        lines.append(f"{line}, taken" if k == taken else line)
    if len(sets) > MAX_LISTED:
        lines.append(f"and so on, to set {len(sets)}")
    return tuple(lines)


def choose(sets: Sequence[DataSet], number: int | None) -> Table:
    """The set of this number, counted from 1, or else the default."""
    count = len(sets)
    taken = min(range(count), key=lambda k: sets[k].rank) if number is None else int(number) - 1
    if not 0 <= taken < count:
        raise BadData(f"there is no set {number}: --set counts from 1, and the file holds {count}")
    if count == 1:
        return sets[0].read()
    try:
        table = sets[taken].read()
    except BadData as error:
        raise BadData(f"set {taken + 1} of {count} (see --set): {error}") from None
    if taken == 0:
        which = "the first"
    elif number is None:
        which = f"number {taken + 1}, its default"
    else:
        which = f"number {taken + 1}"
    noun = sets[0].noun if all(each.noun == sets[0].noun for each in sets) else "curves"
    note = f"The file holds {count} {noun}. This is {which}."
    return replace(table.noting(note), sets=listing(sets, taken))

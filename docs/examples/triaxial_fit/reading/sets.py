"""Choose among the curves in a file, and list them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..curves import BadData
from .tables import Table

MOST_LISTED = 200  # each is read for it


@dataclass(frozen=True)
class DataSet:
    title: str
    read: Callable[[], Table]
    rank: int = 0  # the first of the lowest rank is the file's default


def summary(data: DataSet) -> str:
    try:
        table = data.read()
        q = table.columns["q"][np.isfinite(table.columns["q"])]
        held = " ".join([f"q from {q.min():.4g} to {q.max():.4g}", *table.units[:1]] if len(q)
                        else ["no points"])
    except BadData as error:
        held = str(error)
    return f"{' '.join(data.title.split())[:80] or 'untitled'} ({held})"


def choose(sets: Sequence[DataSet], number: int | None, noun: str = "data sets") -> Table:
    """The set of this number, counted from 1, or else the default."""
    count = len(sets)
    taken = min(range(count), key=lambda k: sets[k].rank) if number is None else number - 1
    if not 0 <= taken < count:
        raise BadData(f"there is no set {number}: --set counts from 1, and the file holds {count}")
    if count == 1:
        return sets[0].read()
    try:
        table = sets[taken].read()
    except BadData as error:
        raise BadData(f"set {taken + 1} of {count} (see --set): {error}") from None
    which = "the first" if not taken else f"number {taken + 1}" + ", its default" * (not number)
    listed = [f"set {k + 1}: {summary(sets[k])}" + ", taken" * (k == taken)
              for k in sorted({*range(min(count, MOST_LISTED)), taken})]
    return replace(table, notes=(f"The file holds {count} {noun}. This is {which}.", *table.notes),
                   sets=(*listed, *[f"and so on, to set {count}"] * (count > MOST_LISTED)))

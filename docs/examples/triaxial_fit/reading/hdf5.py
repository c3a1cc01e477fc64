"""Look into an HDF5 file without leaving it, and without loading more than a curve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..curves import BadData
from .tables import MAX_BYTES

MAX_LINKS = 16  # in a row, so that a loop of them ends
MAX_GROUPS = 100_000
MAX_STRINGS = 100  # of one attribute


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """Through a stream, so that no lock of a program that has the file open is in the way."""
    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            yield file
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:  # h5py raises all
        raise BadData(f"HDF5 cannot read it: {' '.join(str(error).split())}") from None


def member(group: Any, path: str, links: int = MAX_LINKS) -> Any:
    """The group or dataset at a path, or None. BadData if it lies in another file."""
    node = group.file if path.startswith("/") else group
    for name in (name for name in path.split("/") if name not in ("", ".")):
        link = node.get(name, getlink=True) if isinstance(node, h5py.Group) else None
        if isinstance(link, h5py.ExternalLink):
            raise BadData(f"{name} is a link to another file; copy the data into this one")
        if link is None or not links:
            return None
        node = member(node, link.path, links - 1) if isinstance(link, h5py.SoftLink) else node[name]
    if isinstance(node, h5py.Dataset) and (node.external or node.is_virtual):
        raise BadData(f"{path} is stored in another file; copy the data into this one")
    return node


def members(group: Any, names: Iterable[str] = ()) -> Iterator[tuple[str, Any]]:
    """Those of these names, or all, that lie in this file."""
    for name in names or group:
        try:
            if isinstance(name, str) and (node := member(group, name)) is not None:
                yield name, node
        except BadData:
            continue


def groups(root: Any) -> Iterator[Any]:
    """Each group once, in the file's order."""
    waiting, seen = [root], set()
    while waiting:
        if (group := waiting.pop()) not in seen:
            seen.add(group)
            if len(seen) > MAX_GROUPS:
                raise BadData(f"more than {MAX_GROUPS:,} groups; save the curve by itself")
            yield group
            waiting += [node for _, node in members(group) if isinstance(node, h5py.Group)][::-1]


def is_small(node: Any, most: int) -> bool:
    """Whether it is a dataset of at most so many values, none of it packed into a huge chunk."""
    return isinstance(node, h5py.Dataset) and node.shape is not None and (
        math.prod(node.shape) <= most
        and node.dtype.itemsize * math.prod(node.chunks or node.shape) <= MAX_BYTES)


def strings(value: Any) -> list[str]:
    return [(item.decode(errors="replace") if isinstance(item, bytes) else str(item)).strip()
            for item in np.ravel(value)[:MAX_STRINGS]]


def attribute(node: Any, *spellings: str) -> str:
    """The first of these that it has, as text. A list is joined by commas."""
    return next((",".join(strings(node.attrs[name])) for name in spellings if name in node.attrs),
                "")


def class_of(group: Any) -> str:
    return attribute(group, "canSAS_class", "SAS_class", "NX_class")

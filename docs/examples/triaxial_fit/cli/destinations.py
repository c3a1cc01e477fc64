"""Where the command's files go, and the checks that come before any is written."""

from __future__ import annotations

import os
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from .saving import CannotWrite, draft_of, naming


class Output(NamedTuple):
    path: Path
    title: str = ""  # how our files of this kind start, if a file of another kind must be spared


def curve_beside(plot: Path) -> Path:
    return plot.parent / f"{plot.stem}-curve.txt"


def plot_names(paths: list[Path]) -> list[str]:
    """A different name for each file's plot, even where capitals make no difference."""
    stems = Counter(path.stem.casefold() for path in paths)
    names, taken = [], set[str]()
    for path in paths:
        wanted = path.stem
        if stems[wanted.casefold()] > 1:
            wanted = f"{path.absolute().parent.name}-{path.name}".lstrip("-.")
        name, copies = wanted, 1
        while name.casefold() in taken:
            copies += 1
            name = f"{wanted}-{copies}"
        taken.add(name.casefold())
        names.append(f"{name}.png")
    return names


def identity(path: Path) -> object:
    """The same for all names of one file, links included."""
    try:
        status = path.stat()
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def is_another_kind(output: Output) -> bool:
    if not output.title or not output.path.is_file():
        return False
    with output.path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(len(output.title)) not in ("", output.title)


def try_writing(path: Path) -> None:
    """Raises OSError if the file could not be written. It changes nothing."""
    if path.is_file() or path.is_dir():
        path.open("ab").close()
    elif not path.exists():  # what is left is a pipe or a device, which opening could block
        with draft_of(path):
            pass


def check_outputs(inputs: list[Path], outputs: list[Output]) -> None:
    """Raises CannotWrite unless each can be written, and would replace only a file of its kind."""
    data = {identity(path): path for path in inputs}
    planned = set()
    for output in outputs:
        file = identity(output.path)
        if file in data:
            raise CannotWrite(f"{data[file]}: {output.path} would overwrite the data")
        if file in planned:
            raise CannotWrite(f"{output.path}: two outputs would go to this file")
        planned.add(file)
    for output in outputs:
        with naming(output.path):
            if is_another_kind(output):
                raise CannotWrite(f"{output.path}: this would overwrite a file that this program "
                                  "did not write; remove it or choose another name")
            try_writing(output.path)

"""The table or the JSON file of a series, which must cost no earlier results and lose no new ones.

A copy of the earlier file is kept as NAME-earlier, until the new results are complete and hold all
that it did. New results that cannot or must not replace the file go to NAME-new.
"""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from ..output.record import json_is_of_a_series
from .saving import CannotWrite, append, draft_of, is_stream, naming, save
from .stored import Format


def remove(path: Path | None) -> None:
    if path:
        with suppress(OSError):
            path.unlink()


def lock_path(path: Path) -> Path:
    """Beside the file, so that other machines see it, unless nothing can be written there."""
    target = Path(os.path.realpath(path))
    try:
        with draft_of(target):
            return target.with_name(f".{target.name}.lock")
    except OSError:
        name = hashlib.sha256(os.fsencode(target)).hexdigest()
        return Path(tempfile.gettempdir(), f"triaxial-fit-{name}.lock")


@contextmanager
def reserved(path: Path) -> Iterator[None]:
    """Raises CannotWrite if another series has the file.

    A killed series' lock is freed, unless the file system has no flock.
    """
    with ExitStack() as stack:
        try:
            if not is_stream(path):
                lock = lock_path(path)
                stack.enter_context(FileLock(lock, timeout=0))
                stack.callback(remove, lock)
        except Timeout:
            raise CannotWrite(f"{path}: another series is writing this file; wait for it, or "
                              f"choose another name. If none is, remove {lock}") from None
        except (OSError, NotImplementedError):  # some network drives have no locks
            pass
        yield


def new_file(folder: Path, like: Path, word: str) -> Path:
    """An empty one, such as results-new.csv or results-new-2.csv, under a name that was free."""
    numbers = count(2)
    path = folder / f"{like.stem}-{word}{like.suffix}"
    while True:
        try:
            path.touch(exist_ok=False)
            return path
        except FileExistsError:
            path = folder / f"{like.stem}-{word}-{next(numbers)}{like.suffix}"


def save_aside(like: Path, word: str, content: bytes, instead_of: Path | None = None) -> Path:
    """Beside a file, or else in the folder for temporary files. Raises CannotWrite."""
    if instead_of:
        with suppress(CannotWrite):
            save(instead_of, content)
            return instead_of
    beside = Path() if is_stream(like) else like.parent
    for folder in (beside, Path(tempfile.gettempdir())):
        path = None
        try:
            path = new_file(folder, like, word)
            save(path, content)
        except (OSError, CannotWrite):
            remove(path)
        else:
            remove(instead_of)
            return path
    raise CannotWrite(f"{like}: cannot be written: there is no room for a copy of it")


def content_of(path: Path) -> bytes:
    """Nothing, if it is no file."""
    with naming(path):
        return path.read_bytes() if path.is_file() else b""


def save_one_fit(path: Path, content: bytes) -> Path | None:
    """Its JSON. If that replaces a series', returns where the copy is. Raises CannotWrite."""
    with reserved(path):
        earlier = content_of(path)
        copy = save_aside(path, "earlier", earlier) if json_is_of_a_series(earlier) else None
        save(path, content)
    return copy


class ResultsFile:
    def __init__(self, path: Path, form: Format) -> None:
        self.path, self.form = path, form
        self.earlier = content_of(path)
        self.copy: Path | None = None  # of the earlier file
        self.spare: Path | None = None  # has new results that the file lacks
        self.place: Path | None = None  # has all the new results, if any file does
        self.fault = ""  # why the file itself could not be written

    def may_be_replaced(self, content: bytes, is_complete: bool) -> bool:
        if not self.earlier or self.form.holds_fits(content):
            return True
        return is_complete and not self.form.holds_fits(self.earlier)

    def replace(self, content: bytes, is_complete: bool) -> None:
        needs_copy = bool(self.earlier) and (not is_complete
                                             or self.form.holds_more(self.earlier, content))
        if needs_copy and not self.copy:
            self.copy = save_aside(self.path, "earlier", self.earlier)
        save(self.path, content)
        self.place = self.path
        remove(self.spare)
        self.spare = None
        if not needs_copy:
            remove(self.copy)
            self.copy = None

    def save(self, content: bytes, is_complete: bool) -> None:
        """All the new results so far."""
        self.place, self.fault = None, ""
        if self.may_be_replaced(content, is_complete):
            try:
                self.replace(content, is_complete)
                return
            except CannotWrite as error:
                self.fault = str(error)
        with suppress(CannotWrite):
            self.place = self.spare = save_aside(self.path, "new", content, self.spare)

    def extend(self, addition: bytes) -> bool:
        """Whether it could be added to the results so far."""
        if self.place is None:
            return False
        try:
            append(self.place, addition)
        except CannotWrite:
            return False
        return True

    def whereabouts(self) -> list[str]:
        """Of all results that are not in the file itself."""
        said = []
        if self.spare:
            which = "The new results" if self.place else "Only some of the new results"
            said.append(f"{which} are in {self.spare}, and not in {self.path}.")
        if self.copy:
            said.append(f"The earlier results of {self.path} are in {self.copy}.")
        elif self.earlier and self.place != self.path:
            said.append(f"The earlier results are still in {self.path}.")
        return said

"""The table or the JSON file of a series, which must cost no earlier results and lose no new ones.

Whatever a file holds at the moment when it is replaced is kept as NAME-earlier, unless we have just
written that ourselves, or it equals the new results in the end. New results that cannot or must not
replace the file go to NAME-new.
"""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout
from matplotlib.figure import Figure

from ..output.plot import SIGNATURE, picture_bytes
from ..output.record import json_is_of_a_series
from .saving import CannotWrite, append, draft_of, is_stream, naming, save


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


def save_with_copy(path: Path, content: bytes,
                   is_worth_keeping: Callable[[bytes], bool] = bool) -> list[str]:
    """Returns a line that says where any copy of the earlier file is. Raises CannotWrite."""
    earlier, said = content_of(path), []
    if earlier not in (b"", content) and is_worth_keeping(earlier):
        said.append(f"The earlier results of {path} are in {save_aside(path, 'earlier', earlier)}.")
    save(path, content)
    return said


def save_one_fit(path: Path, content: bytes) -> list[str]:
    """Its JSON, which must not cost a series'."""
    with reserved(path):
        return save_with_copy(path, content, json_is_of_a_series)


def save_plot(path: Path, draw: Callable[[], Figure]) -> list[str]:
    try:
        picture = picture_bytes(draw(), path.suffix[1:].lower())
    except Exception as error:  # by its settings, matplotlib may call LaTeX, and raise anything
        cause = str(error).strip().partition("\n")[0] or repr(error)
        raise CannotWrite(f"{path}: the plot could not be drawn: {cause}") from None
    return save_with_copy(path, picture, lambda earlier: SIGNATURE.encode() not in earlier)


class ResultsFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.written = b""  # what we have put into the file
        self.copies: dict[bytes, Path] = {}  # of what else it has held
        self.spare: Path | None = None  # has new results that the file lacks
        self.place: Path | None = None  # has all the new results, if any file does
        self.fault = ""  # why the file itself could not be written

    def replace(self, content: bytes, is_complete: bool) -> None:
        found = content_of(self.path)
        is_known = found in (b"", self.written, *self.copies)
        if not is_known and not (is_complete and found == content):
            self.copies[found] = save_aside(self.path, "earlier", found)
        save(self.path, content)
        self.written, self.place = content, self.path
        remove(self.spare)
        self.spare = None
        if is_complete:
            remove(self.copies.pop(content, None))

    def save(self, content: bytes, is_complete: bool, has_fits: bool) -> None:
        """All the new results so far. Without a fit among them, they replace no others."""
        self.place, self.fault = None, ""
        try:
            if has_fits or content_of(self.path) in (b"", self.written, content):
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
        if self.place == self.path:
            self.written += addition
        return True

    def whereabouts(self) -> list[str]:
        """Of all results that are not in the file itself."""
        said = []
        if self.spare:
            which = "The new results" if self.place else "Only some of the new results"
            said.append(f"{which} are in {self.spare}, and not in {self.path}.")
        said += [f"The earlier results of {self.path} are in {copy}."
                 for copy in self.copies.values()]
        if not self.written and self.path.is_file():
            said.append(f"The earlier results are still in {self.path}.")
        return said

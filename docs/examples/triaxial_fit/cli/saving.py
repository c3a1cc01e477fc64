"""Write files so that an earlier one stays whole until the new one is."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4


class CannotWrite(Exception):
    """Which output is refused or has failed, and why, in one line."""


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """A full disk's error does not say which file was being written."""
    try:
        yield
    except OSError as error:
        raise CannotWrite(f"{path}: cannot be written: {error.strerror or error}") from None


def is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, such as /dev/stdout, which can only be written through."""
    return path.exists() and not (path.is_file() or path.is_dir())


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A new, empty file in the same folder, which is removed unless it is renamed."""
    draft = path.with_name(f".triaxial-fit-{uuid4().hex}")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def write_over(path: Path, content: bytes) -> None:
    """Without emptying the file first, so that it keeps its room on the disk."""
    with path.open("r+b") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # a network drive may report that it is full only now
        file.truncate()


def save_in_place(path: Path, content: bytes) -> None:
    """For a file that no draft can replace. After a failure, its earlier content is put back."""
    earlier = path.read_bytes()
    try:
        write_over(path, content)
    except BaseException:  # an interrupt too
        write_over(path, earlier)
        raise


def save(path: Path, content: bytes) -> None:
    """Raises CannotWrite, and then leaves any earlier file as it was."""
    with naming(path):
        if is_stream(path):
            path.write_bytes(content)
            return
        target = Path(os.path.realpath(path))  # a link stays one
        if target.is_file() and not os.access(target.parent, os.W_OK):
            save_in_place(target, content)
            return
        with draft_of(target) as draft:
            write_over(draft, content)
            with suppress(OSError):
                shutil.copymode(target, draft)
            try:
                draft.replace(target)
            except OSError:  # it is mounted into a container, or on Windows open in a viewer
                if not target.is_file():
                    raise
                save_in_place(target, content)


def append(path: Path, content: bytes) -> None:
    """Adds all of it to the end of a file, or none."""
    with naming(path):
        size = path.stat().st_size
        try:
            with path.open("ab") as file:
                file.write(content)
        except OSError:
            os.truncate(path, size)
            raise

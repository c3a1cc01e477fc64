"""Print for the user, who may have stopped reading: in `triaxial-fit FILE | head`, the pipe closes
before the results are saved. So may the terminal."""

from __future__ import annotations

import errno
import os
import stat
import sys
from typing import TextIO

from ..output.report import printable
from .saving import CannotWrite

CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # the second is how Windows reports it


def write(text: str, stream: TextIO) -> None:
    """After a failure all further text is dropped, or Python would complain again as it exits."""
    try:
        print(text, end="", file=stream, flush=True)
    except OSError as error:
        is_device = stat.S_ISCHR(os.fstat(stream.fileno()).st_mode)
        is_closed = error.errno in CLOSED_PIPE or (error.errno == errno.EIO and is_device)
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        if not is_closed:
            raise CannotWrite(f"{stream.name}: cannot be written: {error.strerror}") from None


def say(line: str) -> None:
    write(f"{printable(line)}\n", sys.stdout)


def complain(line: str) -> None:
    write(f"{printable(line)}\n", sys.stderr)

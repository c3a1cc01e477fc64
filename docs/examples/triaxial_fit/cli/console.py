"""Print for the user, who may have stopped reading: in `triaxial-fit FILE | head`, the pipe closes
before the results are saved."""

from __future__ import annotations

import errno
import os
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
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        if error.errno not in CLOSED_PIPE:
            raise CannotWrite(f"{stream.name}: cannot be written: {error.strerror}") from None


def say(line: str) -> None:
    write(f"{printable(line)}\n", sys.stdout)


def complain(line: str) -> None:
    write(f"{printable(line)}\n", sys.stderr)

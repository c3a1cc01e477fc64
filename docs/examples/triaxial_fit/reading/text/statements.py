"""What a header says of a quantity, as opposed to what merely stands near it.

A statement is the quantity's name, then only words that link, then the value. Any other word in
between means that the value is of something else. Paths and files' names are never read.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..words import plain

MAX_LINE = 2000  # characters that are read of a line
MAX_LINES = 6000  # of very many, those at the start and the end are read

PATH = re.compile(r"""
    (?<![^\s"'=]) \(? (?:
        (?:[A-Za-z]:|~|\.{1,2})?[/\\][^\s/\\"'=]+[/\\]\S*     # /data/run_1/A, C:\data\run
      | [^\s()\[\]/"'=]+/[^\s()\[\]/"'=]+/[^\s()\[\]]+        # data/run_1/A
      | [^\s"'=]{2,}\.[A-Za-z][A-Za-z\d]{1,4}(?![^\s"',;)])   # run_1/A_0012.dat
    )""", re.VERBOSE)
NAME_OF_SOMETHING = re.compile(r"""
    \W* [\w\ -]{0,30}? (?:file|path|folder|dir(?:ectory)?|parent|title|sample)s? (?:[ _]?name)?
    \s*[:=]                                                   # Mask file: ..., Sample name = ...
    """, re.VERBOSE | re.IGNORECASE)
LINKING_WORDS = frozenset("""
    a all an and are as at axis be been being below between column columns contains converted data
    defined dimension dimensions expressed file first following from given has have here holds in is
    its listed magnitude max maximum measured min minimum modulus momentum now of output points
    range reported saved scale scattering shown stated stored table tabulated the these this to
    transfer unit units value values vector vectors was were where which with written
    """.split())


class Clause(NamedTuple):
    text: str  # through plain(), without paths
    words: str  # as in the file


def clauses(lines: list[str]) -> Iterator[Clause]:
    if len(lines) > MAX_LINES:
        lines = lines[:MAX_LINES // 2] + lines[-MAX_LINES // 2:]
    for line in lines:
        for words in re.split(r";|\. (?=[A-Z][a-z])", line[:MAX_LINE]):
            if not NAME_OF_SOMETHING.match(words):
                yield Clause(plain(PATH.sub(" path ", words)), words)


def only_links(text: str, more_words: frozenset[str] = frozenset()) -> bool:
    """Whether it holds nothing but marks, numbers and linking words."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=\d)e[-+]?\d+", "", text))
    return all(word in LINKING_WORDS or word in more_words for word in words)

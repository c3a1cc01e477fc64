"""Irena and Indra, of USAXS. The names of their columns say whether the data are slit-smeared
(SMR_Int) or desmeared (DSM_Int), and the header gives SlitLength for both."""

from __future__ import annotations

import re

from ...sets import DataSet
from ...tables import Table
from ..general import Text, bare_table, curves_of
from ..resolution_evidence import says_slit_smeared, with_slit
from ..source import Source
from ..statements import clauses

MARK = re.compile(r"(?<![a-z])(smr|dsm)[ _](?:q|int|err)", re.IGNORECASE)
SAVED_WAVE = re.compile(r"\bwname ?=")
HEADER_LINES = 3000


def recognises(lines: list[str]) -> bool:
    return any(MARK.search(line[:20_000]) for line in lines[:HEADER_LINES])


def marks_in(texts: list[str]) -> tuple[bool, str] | None:
    """Whether they mark the data as smeared, and the words that do. A desmeared curve's header
    also names the smeared one that it came from."""
    found = {mark[1].lower(): text for text in texts if (mark := MARK.search(text))}
    if "dsm" in found:
        return False, found["dsm"]
    return (True, found["smr"]) if found else None


def table_of(source: Source) -> Table:
    by_name = marks_in(list(source.block.heading.names))
    lines = [line for scope in source.scopes for line in scope]
    keys = [clause.text for clause in clauses(lines)]
    smeared = by_name or marks_in(list(filter(SAVED_WAVE.search, keys)))
    if not smeared and says_slit_smeared(lines)[0] is not False:
        smeared = marks_in(keys)
    return with_slit(bare_table(source), source.scopes, smeared, needs_length=bool(by_name))


def read(text: Text) -> list[DataSet]:
    return curves_of(text, table_of)

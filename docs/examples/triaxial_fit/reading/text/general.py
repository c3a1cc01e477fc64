"""The general reader: which tables of a text hold a curve, and what its words say of each.

A known layout calls the same steps, with what it knows in place of what they would find.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...curves import BadData
from ..meanings import Form, meaning_of, with_absolute_error
from ..sets import DataSet
from ..tables import Table, limit_points
from ..units import intensity_unit, not_q, ratio
from ..words import plain
from .blocks import Block, Document, find_blocks
from .cells import unwrapped
from .column_notes import check_words_above, with_columns_noted
from .columns import IF_IT_IS_Q, Roles, roles_by_number, samples_in
from .resolution_evidence import with_dq_as_sigma, with_slit
from .source import Source
from .unit_evidence import (
    ANGLE,
    Evidence,
    axis_called_an_angle,
    from_heading,
    key_of_an_angle,
    unit_of_q,
)

ONLY_PR = "it holds only P(r), a distribution of distances; give the file with the measured I(q)"
MAX_TABLES_NOTED = 10
PER_CENT_SIGN = re.compile(r"(?<=\d)%(?!\w)")


@dataclass(frozen=True)
class Text:
    lines: list[str]
    columns: Sequence[int]  # the user's choice, if any: see checked_columns


def refuse_an_angle(source: Source, unit: Evidence) -> None:
    block = source.block
    if source.is_users_choice:
        return
    if not block.heading.names and (label := axis_called_an_angle(block.header)):
        raise not_q(label, IF_IT_IS_Q)
    if ANGLE in unit.units:
        raise not_q(unit.words.strip('"'), IF_IT_IS_Q)
    could_be_any_axis = not unit.units and plain(block.name(source.roles["q"])) in ("", "x")
    if could_be_any_axis and (key := key_of_an_angle(source.scopes)):
        raise not_q(key, IF_IT_IS_Q)


def own_rows(source: Source) -> slice:
    """A sample may be shorter than those beside it."""
    values, roles = source.block.values, source.roles
    is_own = np.isfinite(values[:, [roles["q"], roles["I"]]]).any(axis=1)
    is_of_another = ~is_own & (np.isfinite(np.delete(values, list(roles.values()), axis=1))
                               .sum(axis=1) > 1)
    return slice(len(values) - int(np.argmin(is_of_another[::-1])))


def bare_table(source: Source, unit: Evidence | None = None) -> Table:
    """The columns, with the unit of q and with dq as sigma. A layout may give the unit."""
    block, heading, roles = source.block, source.block.heading, source.roles
    limit_points(len(block.values))
    dq_column = roles.get("dq")
    unit = unit or unit_of_q(heading, roles["q"], dq_column, source.scopes)
    refuse_an_angle(source, unit)
    units = tuple(each for each in unit.units if each != ANGLE)
    table = Table({role: block.values[:, k] for role, k in roles.items()}, block.line_numbers,
                  units=units, unit_words=unit.words,
                  intensity_unit=intensity_unit(block.name(roles["I"]))).select(own_rows(source))
    table = with_columns_noted(table, source)
    for role, k in roles.items():
        table = with_absolute_error(table, role, block.name(k))
    for role in roles.keys() & {"length", "width"}:
        table = table.with_own_unit(role, "".join(from_heading(heading, roles[role]).units[:1]))
    if dq_column is None:
        return table

    dq_units = from_heading(heading, dq_column).units
    if len(dq_units) == len(units) == 1:
        table.columns["dq"] = table.columns["dq"] * ratio(dq_units[0], units[0])
    words = [heading.line, *(line for lines in source.scopes for line in lines)]
    return with_dq_as_sigma(table, block.name(dq_column), block.cell_numbers[dq_column], words)


def general_table(source: Source) -> Table:
    return with_slit(bare_table(source), source.scopes)


def document_of(lines: list[str]) -> Document:
    """Under a heading that says per cent, the cells may repeat the sign."""
    lines = unwrapped(lines)
    document = find_blocks(lines)
    names = [name for block in document.blocks
             for name in (*block.heading.names, *block.heading.of_text)]
    is_per_cent = any(meaning_of(name).form is Form.PER_CENT for name in names)
    if is_per_cent and any(map(PER_CENT_SIGN.search, lines)):
        return find_blocks([PER_CENT_SIGN.sub("", line) for line in lines])
    return document


def curve_blocks(document: Document, text: Text) -> list[Block]:
    """Those that are named q and I; or else those that have the form of the largest."""
    blocks = [block for block in document.blocks if not is_distribution(block, text)]
    if not blocks:
        raise BadData(ONLY_PR)
    if named := [block for block in blocks if block.names_a_curve]:
        return named
    largest = max(blocks, key=lambda block: block.size)
    return [block for block in blocks if block.width == largest.width]


def is_distribution(block: Block, text: Text) -> bool:
    return block.is_real_space or (not text.columns and block.looks_like_real_space)


def remarks(block: Block) -> list[str]:
    return [line for line in block.header if line != block.heading.line]


def scopes_of(block: Block, document: Document, curves: set[Block]) -> list[list[str]]:
    """What stands above another curve is of that alone, unless it heads the whole file."""
    shared = [each for each in document.blocks if each not in curves or each is document.blocks[0]]
    common = [line for each in shared if each is not block for line in remarks(each)]
    return [remarks(block), common + document.footer]


def title_of(block: Block) -> str:
    lines = remarks(block)
    return lines[-1].strip("#%! \t") if lines else f"from line {block.line_numbers[0]}"


def sample_title(block: Block, roles: Roles) -> str:
    k = roles["I"]
    return f"column {block.cell_numbers[k]}, {block.labels[k] or block.name(k)}".strip(", ")


def refusal(source: Source, error: BadData) -> Table:
    """That the axis is not q at all is a better reason than that the columns are unclear."""
    refuse_an_angle(source, unit_of_q(source.block.heading, 0, None, source.scopes))
    raise error


def notes_on_other_tables(document: Document, curves: list[Block], text: Text) -> list[str]:
    unused = [block for block in document.blocks if block not in curves]
    return [f"Did not use the table{' of P(r)' if is_distribution(block, text) else ''} at lines "
            f"{block.line_numbers[0]}-{block.line_numbers[-1]}."
            for block in unused[:MAX_TABLES_NOTED]]


def curves_of(text: Text, read: Callable[[Source], Table] = general_table,
              known_roles: Callable[[Block], Roles] | None = None,
              is_curve: Callable[[Block], bool] | None = None) -> list[DataSet]:
    """One of each table, and after those any other samples. One with dI is the default.

    A layout may know the roles of the columns, and which tables hold a curve.
    """
    document = document_of(text.lines)
    curves = list(filter(is_curve, document.blocks)) if is_curve else []
    curves = curves or curve_blocks(document, text)
    notes = notes_on_other_tables(document, curves, text)

    def samples(block: Block) -> list[Roles]:
        if text.columns:
            return [roles_by_number(block, text.columns)]
        if known_roles:
            return [known_roles(block)]
        check_words_above(block)
        return samples_in(block)

    def table_of(source: Source) -> Table:
        return read(source).noting(*notes)

    firsts, others, every = [], [], set(curves)
    for block in curves:
        source = Source(block, scopes_of(block, document, every), {"q": 0}, bool(text.columns),
                        known_roles is not None)
        data = DataSet(title_of(block), partial(table_of, source),
                       0 if "dI" in block.heading.roles else 1, "tables")
        try:
            found = samples(block)
        except BadData as error:
            firsts.append(replace(data, read=partial(refusal, source, error)))
            continue
        source = replace(source, of_samples=frozenset(k for roles in found for k in roles.values()))
        sets = [replace(data, read=partial(table_of, replace(source, roles=roles)))
                for roles in found]
        if len(sets) > 1:
            sets = [replace(each, title=sample_title(block, roles), noun="curves side by side")
                    for each, roles in zip(sets, found)]
        firsts.append(sets[0])
        others += sets[1:]
    return firsts + others

"""What the report says of a table's columns: each that was left unused, and each guess."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...curves import WARNING, BadData
from ..column_names import SAME_ROLES
from ..meanings import SHARES, Form, meaning_of, symbols_of, unknown_words
from ..tables import IS_2D, Table
from ..units import ANY_UNIT, LIKE_A_UNIT, units_in
from ..words import listed, plain, quoted
from .blocks import Block
from .column_values import is_too_large_for_errors
from .columns import Roles, is_a_function, not_as_it_stands
from .headings import KEY_OR_VALUE, divisions
from .source import Source

COMPONENT_OF_Q = re.compile(r"\W*q[ _]?(?:[xyz]|r|par\w*|per\w*|ip|oop)(?![a-z])")
AZIMUTH = re.compile(r"\W*(?:azim|(?:chi|phi|psi)(?![a-z]))")
LEAST_SECTORS = 3  # rows for each q, in an image that runs over q and an azimuth


def possible_headings(block: Block) -> list[list[str]]:
    """For a table with no heading that we know: the ways to divide the line above it."""
    if block.heading.names or not block.header or KEY_OR_VALUE.search(block.header[-1]):
        return []
    return [names for names in divisions(block.header[-1]) if len(names) >= block.width]


def could_be_its_heading(names: list[str], block: Block) -> bool:
    return len(names) == block.width or meaning_of(names[0]).role == "q"


def is_an_image(names: list[str], block: Block) -> bool:
    roles = [meaning_of(name).role for name in names]
    if "q" in roles[:block.width] and any(AZIMUTH.match(plain(name)) for name in names):
        q = block.values[:, roles.index("q")]
        if len(q) >= LEAST_SECTORS * len(np.unique(q)):
            return True
    components = [name for name in names if COMPONENT_OF_Q.match(plain(name))]
    has_x_and_y = [plain(name)[:2].strip(" (") for name in names[:2]] == ["x", "y"]
    has_q = any(role == "q" and name not in components for name, role in zip(names, roles))
    return (len(components) > 1 and not has_q) or (has_x_and_y and roles[2:3] == ["I"])


def check_words_above(block: Block) -> None:
    """Raises BadData if they show an image, or a function in a column that is taken by place."""
    headings = [list(block.heading.names), *possible_headings(block)]
    if any(is_an_image(names, block) for names in headings):
        raise BadData(IS_2D)
    for names in possible_headings(block):
        if could_be_its_heading(names, block):
            for name in names:
                role, form = meaning_of(name)
                if role and form is not Form.AS_IT_STANDS:
                    raise not_as_it_stands(block.header[-1])


def text_above(block: Block, column: int) -> str:
    """All that heads it, understood or not."""
    unknown = [names[column] for names in possible_headings(block) if len(names) == block.width]
    return " ".join([block.name(column), *block.heading.unread[column:column + 1], *unknown[:1]])


def with_no_unit_dropped(table: Table, source: Source) -> Table:
    """What looks like a unit of q or of dI, and was not understood, is a reason to refuse."""
    block, roles = source.block, source.roles
    errors = roles.get("dI")
    if errors is None and "dI" in block.heading.roles and not source.is_users_choice:
        errors = block.heading.roles.index("dI")  # they were set aside
    if errors is not None and meaning_of(block.name(errors)).form is not Form.PER_CENT:
        words = text_above(block, errors)
        if "%" in symbols_of(ANY_UNIT.sub(" ", plain(words))):
            raise BadData(f"it is unclear whether {quoted(words)} means errors in per cent; head "
                          'them "error (%)" or "error", or leave them out with --columns')
    words = text_above(block, roles["q"])
    if table.units or not LIKE_A_UNIT.search(plain(words)):
        return table
    return replace(table, units=units_in(words), unit_words=f"the heading {quoted(words)}",
                   has_unread_unit=True)


def named(block: Block, columns: list[int]) -> str:
    return listed([quoted(block.name(k)) for k in columns])


def with_guesses(table: Table, block: Block, roles: Roles) -> Table:
    """A sample's name is a usual heading for I, so that guess is only quoted."""
    notes, evidence, partly_known = [], [], []
    if any(could_be_its_heading(names, block) for names in possible_headings(block)):
        evidence.append(f"The columns were taken as {', '.join(roles)} by their place and values. "
                        f"The line above them says {quoted(block.header[-1])}.")
    for role, k in roles.items():
        stated, form = meaning_of(block.name(k))
        if not block.name(k) or form in SHARES:  # its conversion has a note
            continue
        if SAME_ROLES.get(stated, stated) == role:
            if unknown_words(block.name(k)):
                partly_known.append(k)
            continue
        said = (f"Took column {block.cell_numbers[k]}, {named(block, [k])}, as {role}, by its "
                "place and values. If it is not, give --columns.")
        if stated == "other" or (not stated and role != "I"):
            notes.append(said)
        else:
            evidence.append(said)
    if partly_known:
        evidence.append(f"In {named(block, partly_known)}, what the fit does not know was taken "
                        "for a sample's name or a unit.")
    if "dI" in roles and not block.name(roles["dI"]):
        if is_too_large_for_errors(block.values[:, roles["dI"]], block.values[:, roles["I"]]):
            notes.append(f"{WARNING}Took column {block.cell_numbers[roles['dI']]} as dI by its "
                         "place, but it is very large for that. If it is not, give --columns.")
    return replace(table.noting(*notes), evidence=(*table.evidence, *evidence))


def with_unused(table: Table, source: Source) -> Table:
    block, roles = source.block, source.roles
    unused = [k for k in range(block.width) if k not in (*roles.values(), *source.also_used)]
    if not unused:
        return table
    cells = listed([str(block.cell_numbers[k]) for k in unused])
    table = table.noting(f"Did not use column{'s' if len(unused) > 1 else ''} {cells}.")
    if source.is_users_choice:
        return table

    beside = block.name(roles["I"])
    if functions := [k for k in unused if is_a_function(block.name(k), beside)]:
        table = table.noting(f"{'' if 'dI' in roles else WARNING}The fit cannot take "
                             f"{named(block, functions)} for I or dI as it stands.")
    doubtful_roles = ("",) if "dI" in roles else ("", "dI")
    unknown = [k for k in unused if k > roles["I"] and block.name(k) and k not in functions
               and block.heading.roles[k] in doubtful_roles and k not in source.of_samples]
    if not unknown:
        return table
    said = f"The fit does not know what {named(block, unknown)} holds."
    if "dI" in roles:
        return replace(table, evidence=(*table.evidence, f"{said} To use it, give --columns."))
    q, intensity, first = (block.cell_numbers[k] for k in (roles["q"], roles["I"], unknown[0]))
    return table.noting(f"{WARNING}{said} If column {first} is dI, give --columns "
                        f"{q},{intensity},{first}.")


def with_columns_noted(table: Table, source: Source) -> Table:
    block, roles = source.block, source.roles
    table = with_unused(with_no_unit_dropped(table, source), source)
    for name in block.heading.of_text:
        if meaning_of(name).role in {"dI", "dq"} - roles.keys():
            table = table.noting(f"Did not use {quoted(name)}, whose cells hold no plain numbers. "
                                 "A unit or a % sign belongs in the heading.")
    for line in block.heading.unclear:
        table = table.noting(f"{WARNING}It is unclear which columns {quoted(line)} is about. Check "
                             "the units and the errors, and give --unit or --columns if need be.")
    if block.far_lines:
        table = table.noting(f"Left out line {', '.join(map(str, block.far_lines))}, whose q is "
                             "far from the rest, as if it held an instrument's settings.")
    if not source.is_users_choice:
        return table if source.is_known_layout else with_guesses(table, block, roles)
    functions = [k for k in roles.values() if is_a_function(block.name(k))]
    if functions:
        table = table.noting(f"{WARNING}By its heading, {named(block, functions)} is a function of "
                             "q, I or dI. It was taken as it stands, since you gave --columns.")
    return table

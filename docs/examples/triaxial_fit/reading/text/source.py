"""One curve of a text, before it is read."""

from __future__ import annotations

from dataclasses import dataclass

from .blocks import Block
from .columns import Roles


@dataclass(frozen=True)
class Source:
    block: Block
    scopes: list[list[str]]  # lines of words: its own, then those that hold for the whole file
    roles: Roles
    is_users_choice: bool  # whether the roles are
    is_known_layout: bool
    of_samples: frozenset[int] = frozenset()  # the columns of all the samples in its table
    also_used: frozenset[int] = frozenset()  # columns that a layout takes, and that have no role

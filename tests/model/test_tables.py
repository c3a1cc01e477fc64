"""The kernel's tables are what their generator writes."""

from .. import tables


def test_tables_are_current():
    source = tables.KERNEL.read_text(encoding="ascii")
    assert source == tables.regenerate(source), "run: python -m tests.tables"

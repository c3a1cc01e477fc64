"""The kernels' tables are what their generator writes."""

import pytest

from .. import tables


@pytest.mark.parametrize("kernel", tables.KERNELS, ids=lambda path: path.stem)
def test_tables_are_current(kernel):
    source = kernel.read_text(encoding="ascii")
    assert source == tables.regenerate(kernel), "run: python -m tests.tables"

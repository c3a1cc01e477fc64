"""A pattern in NXcanSAS, through sasdata."""

from __future__ import annotations

from pathlib import Path

import h5py
import numpy as np
from sasdata.dataloader.readers.cansas_reader_HDF5 import Reader

from ...curves import BadData
from ...quiet import quiet
from ..hdf5 import attribute, class_of, groups, member, opened
from ..nxcansas import is_image
from ..units import UNITS, stated_unit
from .columns import IS_1D, NO_PATTERN, Columns, limit_pixels


def checked_unit(path: Path) -> tuple[str, ...]:
    """That of the first pattern's q. sasdata loads every dataset, so their size is checked here."""
    with opened(path) as file:
        standard = [group for group in groups(file) if class_of(group) == "SASdata"]
        images = list(filter(is_image, standard))
        if not images:
            raise BadData(IS_1D if standard else NO_PATTERN)
        nodes = [member(group, name) for group in groups(file) for name in group]
        for node in nodes:
            if isinstance(node, h5py.Dataset) and node.shape:
                limit_pixels(node.size // 3)  # Q may have three components
        q = member(images[0], "Qx") or member(images[0], "Q")
        return stated_unit(attribute(q, "units", "unit")) if q else ()


def read_nxcansas(path: Path) -> Columns:
    units = checked_unit(path)
    try:
        with quiet():
            data = next(each for each in Reader().read(str(path.resolve()))
                        if np.size(getattr(each, "qx_data", ())) > 1)
    except Exception as error:  # its reader raises many kinds
        raise BadData(f"sasdata cannot read its pattern ({' '.join(repr(error).split())}); save it "
                      "as a table of qx, qy, I and dI") from None
    limit_pixels(data.data.size)
    to_the_files_unit = 1 / UNITS[units[0]] if units else 1  # sasdata has converted it
    lengths = {"qx": data.qx_data, "qy": data.qy_data, "along": data.dqx_data,
               "across": data.dqy_data}
    values = {"I": data.data, "dI": data.err_data, "mask": np.logical_not(data.mask),
              **{role: each * to_the_files_unit
                 for role, each in lengths.items() if each is not None}}
    return Columns({role: np.asarray(each, dtype=float).ravel() for role, each in values.items()
                    if np.size(each) == data.data.size}, units)

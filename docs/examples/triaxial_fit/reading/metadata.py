"""What sasdata makes of a file's title, sample, instrument and so on. No curve comes from here.

It gets a copy with one data set of a few points, and nothing that is huge or lies in another file.
"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from lxml import etree
from sasdata.dataloader.loader import Loader
from sasdata.dataloader.readers import cansas_reader

from ..curves import BadData
from ..quiet import quiet
from .cansas_xml import parse
from .hdf5 import class_of, groups, is_small, members, opened
from .tables import MAX_POINTS, Table

STAND_IN_POINTS = np.arange(1.0, 6)  # sasdata takes no fewer
MAX_VALUES_COPIED = 20 * MAX_POINTS


class LenientReader(cansas_reader.Reader):
    def is_cansas(self, ext: str = "xml") -> bool:
        """Skip the schemas: libxml2 can reject the one for version 1.1, and with it every file."""
        return True


def by_sasdata(path: Path) -> Any:
    """Its first data set, or None. For a file that it rejects, it may return an empty one."""
    for read in (Loader().load, LenientReader().read):
        try:
            with quiet():
                data = read(str(path.resolve()))[0]
        except Exception:  # its readers raise many kinds
            continue
        if any(np.size(getattr(data, axis, ())) > 1 for axis in ("x", "qx_data")):
            return data
    return None


def copy_xml(path: Path, where: str, copy: Path, unit: str) -> None:
    tree = parse(path.read_bytes()).getroottree()
    etree.strip_elements(tree, etree.Entity)
    data = tree.find(where)
    for other in list(tree.iter("{*}SASentry", "{*}SASdata")):
        if other not in (data, data.getparent()):
            other.getparent().remove(other)
    del data[:]
    for value in STAND_IN_POINTS:
        row = etree.SubElement(data, data.tag.replace("SASdata", "Idata"))
        for tag, its_unit in (("Q", "1/A"), ("I", unit)):
            etree.SubElement(row, data.tag.replace("SASdata", tag), unit=its_unit).text = str(value)
    tree.write(copy)


def copy_hdf5(path: Path, where: str, copy: Path, unit: str) -> None:
    room = MAX_VALUES_COPIED
    with opened(path) as file, h5py.File(copy, "w", track_order=True) as new:
        # sasdata raises at anything that comes before an entry.
        new.require_group(file[where].parent.name).attrs["canSAS_class"] = "SASentry"
        other_entries: list[str] = []
        for group in groups(file):
            kind = class_of(group)
            if kind == "SASentry" and not where.startswith(f"{group.name}/"):
                other_entries.append(f"{group.name}/")
            if f"{group.name}/".startswith(tuple(other_entries)):
                continue
            twin = new.require_group(group.name)
            if kind and (kind != "SASdata" or group.name == where):
                twin.attrs["canSAS_class"] = kind
            for name, node in members(group):
                if is_small(node, min(room, MAX_POINTS)) and (
                        kind != "SASdata" or name == "wavelength"):
                    room -= node.size
                    made = twin.create_dataset(name, data=node[()], dtype=node.dtype)
                    made.attrs.update({key: node.attrs[key] for key in ("name", "unit", "units")
                                       if key in node.attrs})
            if kind == "SAStransmission_spectrum":  # sasdata raises unless it has all three
                for name in {"T", "Tdev", "lambda"} - set(twin):
                    twin[name] = twin.get(name.capitalize(), [np.nan])
        for name, its_unit in (("Q", "1/A"), ("I", unit)):
            new[where].create_dataset(name, data=STAND_IN_POINTS).attrs["units"] = its_unit


def metadata(path: Path, table: Table) -> Any:
    """sasdata's Data1D for this table of the file, with any arrays; or None."""
    kind, where = table.source
    if kind == "text":
        return by_sasdata(path)
    if kind not in ("xml", "nxcansas"):  # sasdata reads no other
        return None
    with tempfile.TemporaryDirectory() as folder:
        write_copy = copy_xml if kind == "xml" else copy_hdf5
        copy = Path(folder, "data.xml" if kind == "xml" else "data.h5")
        try:
            write_copy(path, where, copy, table.intensity_unit)
        except BadData:  # a curve is worth having without
            return None
        return by_sasdata(copy)

"""Read canSAS XML and NXcanSAS with sasdata, without losing a row on the way."""

from __future__ import annotations

import logging
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree
from sasdata.dataloader.loader import Loader
from sasdata.dataloader.readers import cansas_reader, cansas_reader_HDF5

from .curves import UNITS, Array, BadData, Table, limit_points
from .text_header import units_in

logging.getLogger("sasdata").setLevel(logging.CRITICAL)  # it logs each reader that it tries

FIELDS = {"q": "x", "I": "y", "dI": "dy", "dq": "dx", "length": "dxl", "width": "dxw"}
TAGS = {"Q": "q", "I": "I", "Idev": "dI", "Qdev": "dq", "dQl": "length", "dQw": "width"}
IS_2D = "this is 2D data; reduce it to I(q) first"


class Unsorted:
    """sasdata's readers end by converting q, sorting, and silently dropping rows."""

    def sort_data(self) -> None:
        pass

    convert_data_units = remove_empty_q_values = sort_data


class XMLReader(Unsorted, cansas_reader.Reader):
    def is_cansas(self, ext: str = "xml") -> bool:
        """Skip the schemas: libxml2 can reject the one for version 1.1, and with it every file."""
        return True


class HDF5Reader(Unsorted, cansas_reader_HDF5.Reader):
    """Also keeps the arrays that sasdata drops or misplaces, in `extra`."""

    def process_1d_data_object(self, data_set: Array, key: str, unit: str) -> None:
        role = "mask" if key in ("Mask", "mask", self.mask_name) else TAGS.get(key, "")
        if role not in ("mask", "length", "width"):
            super().process_1d_data_object(data_set, key, unit)
        if role not in ("", "q", "I"):
            self.current_dataset.__dict__.setdefault("extra", {})[role] = data_set

    def add_intermediate(self) -> None:
        # Each frame overwrites the one before it, and we want the first.
        self.data_frames.reverse()
        self.data_uncertainty_frames.reverse()
        super().add_intermediate()

    def send_to_output(self) -> None:
        super().send_to_output()
        self.output[-1].extra = getattr(self.current_dataset, "extra", {})


def require_1d(data: Any) -> None:
    if len(np.atleast_1d(getattr(data, "qx_data", []))) > 1:
        raise BadData(IS_2D)
    if getattr(data, "isSesans", False):
        raise BadData("this is SESANS data, not I(q)")


def refuse_other_kinds(path: Path) -> None:
    """Raise BadData if sasdata knows the file for 2D or SESANS data."""
    try:
        sets = Loader().load(str(path.resolve()))
    except Exception:  # its readers raise many kinds
        sets = []
    for data in sets[:1]:
        require_1d(data)


def first_set(reader: Any, path: Path) -> tuple[Any, tuple[str, ...]]:
    try:
        sets = reader.read(str(path.resolve()))
    except Exception:
        sets = []
    if not sets:
        raise BadData("sasdata finds no scattering data in it")
    require_1d(sets[0])
    return sets[0], (f"The file holds {len(sets)} data sets. This is the first.",) * (len(sets) > 1)


def arrays_of(data: Any) -> dict[str, Array]:
    return {role: np.array(values, dtype=float, ndmin=1) for role, name in FIELDS.items()
            if (values := getattr(data, name, None)) is not None and np.size(values)}


def read_hdf5(path: Path) -> Table:
    data, notes = first_set(HDF5Reader(), path)
    count = np.size(data.x)
    limit_points(count)
    try:
        columns = {role: np.broadcast_to(np.ravel(values)[:count], count).astype(float)
                   for role, values in {**data.extra, **arrays_of(data)}.items()}
    except ValueError:
        raise BadData("its arrays of Q, I and their uncertainties do not match") from None
    return Table(columns, np.arange(count) + 1, "point",
                 units_in(data._xunit or "", of_q=True), notes)


def read_xml(raw: bytes) -> Table:
    """sasdata reads NaN as 0, and a missing value shifts a column. So it gets whole rows only."""
    try:
        root = etree.fromstring(raw, etree.XMLParser(resolve_entities=False, remove_comments=True))
    except etree.XMLSyntaxError as error:
        raise BadData(f"the XML is broken at line {error.lineno}") from None
    if root.find(".//{*}Qx") is not None:
        raise BadData(IS_2D)
    rows = root.xpath("(//*[local-name()='SASdata'])[1]/*[local-name()='Idata']")
    limit_points(len(rows))
    for row in list(root.iter("{*}Idata")):
        for cell in list(row):
            try:
                np.asarray_chkfinite(float(cell.text or ""))
            except ValueError:
                row.remove(cell)
        if row.find("{*}Q") is None or row.find("{*}I") is None:
            row.getparent().remove(row)
    with tempfile.TemporaryDirectory() as folder:
        etree.ElementTree(root).write(copy := Path(folder, "data.xml"))
        data, notes = first_set(XMLReader(), copy)

    held = [{TAGS.get(etree.QName(cell).localname) for cell in row} for row in rows]
    unit = root.find(".//{*}Idata/{*}Q")
    units = units_in("" if unit is None else unit.get("unit", ""), of_q=True)
    columns = {}
    for role, values in arrays_of(data).items():
        present = [{"q", "I", role} <= roles for roles in held]
        if len(values) != 1 + sum(present):  # each array starts with a placeholder
            raise BadData(f"sasdata reads {len(values) - 1} of its {sum(present)} values of {role}")
        columns[role] = np.full(len(rows), np.nan)
        # sasdata has converted q and its resolution to 1/Ang.
        columns[role][present] = values[1:] / (UNITS[units[0]] if units and "I" not in role else 1)
    return Table(columns, np.array([row.sourceline for row in rows]), units=units, notes=notes)

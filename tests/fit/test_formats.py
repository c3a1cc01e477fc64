"""Plain NXdata, sasCIF and Excel's workbooks are read, and other binary files are named as that."""

import gzip
import io
import zipfile

import h5py
import numpy as np
import pytest
from triaxial_fit import BadData, load_curve, read_curve

from ..support.files import PER_NM, TABLE, Q, assert_table, rows, text, workbook

INTENSITY, ERROR = TABLE[:, 1], TABLE[:, 2]
THREE_FRAMES = np.array([1, 2, 3])[:, None]


def nxdata(path, where, datasets, **attributes):
    """`datasets` gives each one's values, or those and its attributes."""
    with h5py.File(path, "a") as file:
        group = file.create_group(where)
        group.attrs.update(NX_class="NXdata", **attributes)
        for name, values in datasets.items():
            values, own = values if isinstance(values, tuple) else (values, {})
            group.create_dataset(name, data=values).attrs.update(own)
    return path


PROGRAMS = {
    "DAWN": ({"data": (THREE_FRAMES * INTENSITY)[:, None], "q": (Q, {"units": "Angstrom^-1"}),
              "errors": (THREE_FRAMES * ERROR)[:, None], "q_errors": Q / 100},
             {"signal": "data", "axes": [".", ".", "q"]}),
    "SAXSutilities": ({"I": THREE_FRAMES * INTENSITY, "I_errors": THREE_FRAMES * ERROR,
                       "q": (10 * Q, {"unit": "q_nm^-1"}), "t": [0.0, 1, 2]},
                      {"signal": "I", "axes": ["t", "q"]}),
    "units in the names": ({"I[a, b]": THREE_FRAMES * INTENSITY, "q[nm-1]": 10 * Q,
                            "I[a, b]_errors": THREE_FRAMES * ERROR},
                           {"signal": "I[a, b]", "axes": [".", "q[nm-1]"]}),
    "the unit on the group": ({"I": THREE_FRAMES * INTENSITY, "I_errors": THREE_FRAMES * ERROR,
                               "q": 10 * Q}, {"signal": "I", "unit": "q_nm^-1"}),
    "Foxtrot": ({"RadialIntensity": THREE_FRAMES * INTENSITY, "Sigma": THREE_FRAMES * ERROR,
                 "Q": Q}, {}),
    "Foxtrot, a q for each frame": ({"RadialIntensity": THREE_FRAMES * INTENSITY,
                                     "Sigma": THREE_FRAMES * ERROR, "Q": [Q, Q, Q]}, {}),
    "canSAS's names": ({"I": THREE_FRAMES * INTENSITY, "Idev": THREE_FRAMES * ERROR,
                        "Q": (Q, {"units": "1/angstrom"})}, {}),
    "no attributes": ({"data": THREE_FRAMES * INTENSITY, "error": THREE_FRAMES * ERROR,
                       "q": (10 * Q, {"units": "1/nm"})}, {}),
    "older NeXus": ({"counts": (THREE_FRAMES * INTENSITY, {"signal": 1, "axes": "time:radial"}),
                     "errors": THREE_FRAMES * ERROR, "radial": (Q, {"units": "q_A^-1"})}, {})}


@pytest.mark.parametrize("program", PROGRAMS)
def test_nxdata_and_its_frames(tmp_path, program):
    datasets, attributes = PROGRAMS[program]
    path = nxdata(tmp_path / "a.nxs", "entry/data", datasets, **attributes)
    first, third = read_curve(path), read_curve(path, set=3)
    assert_table(first)
    assert_table(third, TABLE * [1, 3, 3])
    assert len(first.sets) == 3 and first.resolution == "perfect"
    assert first.unit_source == ("assumed" if "Foxtrot" in program else "stated in the file")
    np.testing.assert_allclose(load_curve(path)[0].y, INTENSITY)


def test_the_result_of_dawn_goes_before_its_other_groups(tmp_path):
    path, along_q = tmp_path / "a.nxs", {"signal": "data", "axes": "q"}
    nxdata(path, "processed/auxiliary/beam", {"data": INTENSITY, "time": Q}, signal="data",
           axes="time")
    nxdata(path, "processed/intermediate/1", {"data": INTENSITY + 9, "q": Q}, **along_q)
    nxdata(path, "processed/result", {"data": INTENSITY, "errors": ERROR, "q": Q}, **along_q)
    nxdata(path, "raw/data", {}, signal="data")
    with h5py.File(path, "a") as file:
        file["raw/data/data"] = h5py.ExternalLink("absent.h5", "/data")
    assert_table(read_curve(path))
    assert len(read_curve(path).sets) == 2


@pytest.mark.parametrize(("datasets", "axes", "cause"), [
    ({"data": np.ones((1, 36, 45)), "q": Q}, [".", "azimuthal angle (degrees)", "q"], "2D data"),
    ({"data": np.ones((45, 45)), "qx": Q, "qy": Q}, ["qy", "qx"], "2D data"),
    ({"data": INTENSITY, "2th": (Q, {"units": "2th_deg"})}, ["2th"], "an angle"),
    ({"data": INTENSITY, "q": (Q, {"units": "deg"})}, ["q"], "an angle"),
    ({"data": INTENSITY, "energy": (Q, {"units": "keV"})}, ["energy"], "no NXcanSAS or NXdata")])
def test_nxdata_that_is_no_curve(tmp_path, datasets, axes, cause):
    with pytest.raises(BadData, match=cause):
        read_curve(nxdata(tmp_path / "a.nxs", "entry/data", datasets, signal="data", axes=axes))


ALONG_Q = {"signal": "I", "axes": "q"}


@pytest.mark.parametrize(("unit", "scale"), [
    ("nm⁻¹", 10), ("Å⁻¹", 1), ("cm⁻¹", 1e8), ("\u212b⁻¹", 1), ("nm−1", 10)])
def test_a_unit_in_superscript(tmp_path, unit, scale):
    datasets = {"I": INTENSITY[:9], "errors": ERROR[:9], "q": (scale * Q[:9], {"units": unit})}
    curve = read_curve(nxdata(tmp_path / "a.nxs", "entry/data", datasets, **ALONG_Q))
    assert_table(curve, TABLE[:9])
    assert curve.unit_source == "stated in the file"


@pytest.mark.parametrize("fields", [
    {"sigma": ERROR, "dq": 0.1 * Q}, {"dI": ERROR, "q_resolution": (Q, {"units": "1/nm"})},
    {"I_err": ERROR, "dq_fwhm": 0.2354820045 * Q},
    {"errors": (100 * ERROR / INTENSITY, {"units": "%"}), "sigma_q": 0.1 * Q}])
def test_nxdatas_other_names_for_di_and_dq(tmp_path, fields):
    path = nxdata(tmp_path / "a.nxs", "entry/data", {"I": INTENSITY, "q": (Q, {"units": "1/A"}),
                                                     **fields}, **ALONG_Q)
    assert_table(read_curve(path))
    np.testing.assert_allclose(read_curve(path).sigma, 0.1 * Q)


@pytest.mark.parametrize(("label", "is_doubted"), [("ln(I)", True), ("I(q) [1/cm]", False)])
def test_a_label_that_calls_the_signal_a_function_is_quoted(tmp_path, label, is_doubted):
    datasets = {"I": (INTENSITY, {"long_name": label}), "errors": ERROR, "q": Q}
    curve = read_curve(nxdata(tmp_path / "a.nxs", "entry/data", datasets, **ALONG_Q))
    assert any(label in note for note in curve.notes) == is_doubted


def test_a_field_that_is_not_used_is_named(tmp_path):
    datasets = {"I": INTENSITY, "q": Q, "variance": ERROR**2, "q_errors": Q / 100, "time": 3.0}
    curve = read_curve(nxdata(tmp_path / "a.nxs", "entry/data", datasets, **ALONG_Q))
    assert not curve.has_errors and curve.resolution == "perfect"
    assert curve.notes[0].startswith('Did not use "q_errors", "variance".')
    with pytest.raises(BadData, match='"log_I"'):
        read_curve(nxdata(tmp_path / "b.nxs", "entry/data", {"log_I": np.log(INTENSITY), "q": Q},
                          signal="log_I", axes="q"))


@pytest.mark.parametrize("prefix", ["I_", ""])
def test_nxdatas_offsets_and_factors(tmp_path, prefix):
    datasets = {"I": INTENSITY / 4 - 3, f"{prefix}offset": 3, f"{prefix}scaling_factor": 4,
                "I_errors": ERROR / 4, "q": 8 * Q + 0.5, "q_offset": -0.5,
                "q_scaling_factor": 1 / 8}
    curve = read_curve(nxdata(tmp_path / "a.nxs", "entry/data", datasets, **ALONG_Q))
    np.testing.assert_allclose([curve.q, curve.intensity, curve.error], TABLE.T, rtol=1e-9)


@pytest.mark.parametrize("axes", ["q", [".", "q"], ["angle", "."]])
def test_the_indices_say_along_which_dimension_q_runs(tmp_path, axes):
    frames = np.arange(1, len(Q) + 1)  # as many as there are points
    datasets = {"I": np.outer(INTENSITY, frames), "errors": np.outer(ERROR, frames), "q": Q,
                "angle": 14 * Q}
    path = nxdata(tmp_path / "a.nxs", "entry/data", datasets, signal="I", axes=axes, q_indices=0)
    assert_table(read_curve(path, set=2), TABLE * [1, 2, 2])


def mantid(path, q, second_axis="spectraNumber"):
    return nxdata(path, "mantid_workspace_1/workspace", {
        "values": (THREE_FRAMES * INTENSITY, {"signal": 1, "axes": "axis2,axis1"}),
        "errors": THREE_FRAMES * ERROR, "xerrors": [0.1 * Q] * 3,
        "axis1": (q, {"units": "MomentumTransfer"}), "axis2": ([1, 2, 3], {"units": second_axis})})


EDGES = np.append(Q - 0.004, Q[-1] + 0.004)


@pytest.mark.parametrize("q", [Q, EDGES, [EDGES] * 3], ids=["points", "edges", "edges of each"])
def test_mantid(tmp_path, q):
    curve = read_curve(mantid(tmp_path / "a.nxs", q), set=2)
    assert_table(curve, TABLE * [1, 2, 2])
    np.testing.assert_allclose(curve.sigma, 0.1 * Q)
    assert curve.unit_source == "stated in the file"
    with pytest.raises(BadData, match="2D data"):
        read_curve(mantid(tmp_path / "b.nxs", q, "MomentumTransfer"))


def sascif(unit, *scans):
    tags = ("id", "momentum_transfer", "intensity", "intensity_su_counting", "scan_id")
    measured = [f"{k} {row} {scan}" for scan, table in enumerate(scans)
                for k, row in enumerate(rows(table))]
    return text(
        "data_X_MAIN", "_sas_sample.details", ";", "loop_", "_sas_scan.unit 1/m", ";",
        "_sas_scan.title \"the 5' end # of q in 1/um\"", f"_sas_scan.unit {unit}", "#",
        "loop_", [f"_sas_scan_intensity.{tag}  " for tag in tags], measured, "#",
        "loop_", "_sas_p_of_R.R", "_sas_p_of_R.P", rows(TABLE[:, :2]),
        "data_X_FIT", "loop_", "_sas_model_fitting.momentum_transfer",
        "_sas_model_fitting.intensity", "_sas_model_fitting.fit", rows(2 * TABLE))


@pytest.mark.parametrize(("unit", "table", "source"), [
    ("1/A", TABLE, "stated in the file"), ("'1/nm'", PER_NM, "stated in the file"),
    ("nanometre", PER_NM, "stated in the file"), ("?", TABLE, "assumed")])
def test_sascif(read, unit, table, source):
    curve = read(sascif(unit, table))
    assert_table(curve)
    assert curve.unit_source == source and not curve.notes


def test_sascif_with_two_scans_or_missing_values(read):
    assert_table(read(sascif("1/A", TABLE, TABLE * [1, 10, 10]), set=2), TABLE * [1, 10, 10])
    whole, value = sascif("1/A", TABLE), f" {INTENSITY[3]:.5e}"
    assert_table(read(whole.replace(value, " ?", 1)), np.delete(TABLE, 3, axis=0))
    with pytest.raises(BadData, match="incomplete row"):
        read(whole.replace(value, "", 1))


def scan_loop(tags, lines):
    return text("data_X", "loop_", [f"_sas_scan_intensity.{tag}"
                                    for tag in ("momentum_transfer", "intensity", *tags)], lines)


def test_sascifs_quoted_numbers_and_other_items(read):
    tags = ("intensity_su_counting", "intensity_su_systematic", "resolution_width")
    curve = read(scan_loop(tags, [f"{row} 0.1 0.002" for row in rows(form="'{:.5e}'")]))
    assert_table(curve)
    assert curve.resolution == "perfect"
    assert "intensity_su_systematic" in curve.notes[0] and "resolution_width" in curve.notes[1]


@pytest.mark.parametrize("number", ["0.992(20)", "9.92(20)e-1", "9.92E-1(20)", "'0.9920(200)'"])
def test_sascifs_uncertainty_in_brackets(read, number):
    curve = read(scan_loop((), [f"{q} {number}" for q in Q]))
    assert curve.has_errors
    assert (curve.intensity[0], curve.error[0]) == pytest.approx((0.992, 0.02))


def test_sascif_has_a_limit_but_not_on_its_atoms(read):
    with pytest.raises(BadData, match="1,000,000 values"):
        read(scan_loop((), ["0.1 1 " * 100] * 5001))
    assert_table(read(text(sascif("1/A", TABLE), "loop_", "_atom_site.x", ["1 " * 200] * 5001)))


HEADED = [("q (nm⁻¹)", "I", "dI"), *PER_NM]


@pytest.mark.parametrize("cells", [
    HEADED, TABLE, [('The 5" "cell',), (), *[(None, None, *row) for row in HEADED]],
    [HEADED[0], *[map(str, row) for row in PER_NM]], [(row,) for row in rows()],
    [(*row, "a remark\nof two lines") for row in HEADED]],
    ids=["headed", "bare", "indented", "as text", "pasted into one column", "remarks"])
def test_a_sheet_is_read_as_its_text(read, cells):
    assert_table(read(workbook(About=[("measured on", "Monday")], Curve=cells)))


def test_each_sheet_is_a_set_with_its_own_unit(read):
    content = workbook(Notes=[(k % 3, 7 - k, 2) for k in range(6)], cold=HEADED,
                       warm=TABLE * [1, 2, 2])
    cold, warm = read(content), read(content, set=3)
    assert_table(cold)
    assert_table(warm, TABLE * [1, 2, 2])
    assert warm.unit_source == "assumed" and "warm" in warm.sets[2]


def test_the_columns_tables_and_bad_rows_of_a_sheet(read):
    assert_table(read(workbook(S=TABLE[:, ::-1]), columns=[3, 2, 1]))
    assert_table(read(workbook(S=[*HEADED, (), HEADED[0], *PER_NM * [1, 2, 2]]), set=2),
                 TABLE * [1, 2, 2])
    curve = read(workbook(S=[*HEADED[:4], (PER_NM[3, 0], "#N/A", 1), *HEADED[5:]]))
    assert curve.notes == ("Left out 1 row with a missing or unreadable number: row 5.",)


def test_a_hidden_sheet_is_never_the_default(read):
    content = workbook(old=TABLE * [1, 2, 2], new=TABLE[:, :2], hidden=["old"])
    np.testing.assert_allclose(read(content).intensity, INTENSITY)
    assert_table(read(content, set=1), TABLE * [1, 2, 2])
    with pytest.raises(BadData, match="hidden sheet.*--set 1"):
        read(workbook(old=TABLE, empty=[], hidden=["old"]))


@pytest.mark.parametrize("start", [(), (None, None), ("label",)])
@pytest.mark.parametrize("units", [("nm^-1", "1/cm", "1/cm"), ("[1/nm]", None, None)])
def test_a_row_of_units_wherever_the_table_starts(read, start, units):
    names, under = (("Long Name",), ("Units",)) if start == ("label",) else (start, start)
    cells = [(*names, "q", "I", "dI"), (*under, *units),
             *[(*[None] * len(start), *row) for row in PER_NM[:9]]]
    curve = read(workbook(S=cells))
    assert_table(curve, TABLE[:9])
    assert curve.intensity_unit == (units[1] or "")


def with_commas(values):
    """Every other one as text."""
    return [("q", "I", "dI"), *[(q, f"{value:.3f}".replace(".", ",") if k % 2 else value, 1.5)
                                for k, (q, value) in enumerate(zip(Q, values))]]


def test_text_with_a_decimal_comma_among_numbers(read):
    values = np.round(np.geomspace(945.502, 0.0123, len(Q)), 3)
    np.testing.assert_array_equal(read(workbook(S=with_commas(values))).intensity, values)
    with pytest.raises(BadData, match="decimal comma or separate thousands"):
        read(workbook(S=with_commas(values + 1.5)))


def test_counts_with_a_separator_of_thousands(read):
    counts = np.geomspace(50_000, 20, len(Q)).round()
    curve = read(text(f"{q}\t{count:,.0f}" for q, count in zip(Q, counts)))
    np.testing.assert_array_equal(curve.intensity, counts)


@pytest.mark.parametrize("columns", [[0], [1], [2], [0, 1, 2], [3]])
def test_formulas_with_no_saved_value(read, columns):
    cells = [["=1+1" if k in columns else value for k, value in enumerate([*row, 25])]
             for row in TABLE]
    content = workbook(S=[("q", "I", "dI", "temperature"), *cells])
    if columns == [3]:
        assert_table(read(content))
    else:
        with pytest.raises(BadData, match="formulas have no saved values"):
            read(content)


def test_a_strict_workbook(read):
    strict = '<workbook xmlns="http://purl.oclc.org/ooxml/spreadsheetml/main"/>'
    with pytest.raises(BadData, match="Strict Open XML"):
        read(with_sheet(strict, "xl/workbook.xml"))


def with_sheet(xml, part="sheet1"):
    """A workbook in which one part has this content."""
    content = io.BytesIO()
    old = zipfile.ZipFile(io.BytesIO(workbook(S=HEADED)))
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, xml if part in name else old.read(name))
    return content.getvalue()


def sheet_of(data):
    return ('<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
            f"<sheetData>{data}</sheetData></worksheet>")


@pytest.mark.parametrize(("xml", "cause"), [
    (sheet_of(" " * 51_000_000), "too large once unpacked"),
    (sheet_of('<row r="2000000000"><c><v>1</v></c></row>'), "too large once unpacked"),
    (sheet_of("".join(f'<row r="{k}"><c r="XFD{k}"><v>1</v></c></row>' for k in range(1, 999))),
     "too large once unpacked"),
    ('<!DOCTYPE a [<!ENTITY b "c">]>' + sheet_of("&b;"), "damaged"), ("<worksheet", "damaged"),
    (sheet_of(("<row>" + "<c><v>1</v></c>" * 1001 + "</row>") * 7), "1,000 columns"),
    (sheet_of("<v>1</v>" * 1_000_001), "1,000,000 values")],
    ids=["packed", "far down", "far right", "entities", "cut off", "wide", "many values"])
def test_a_workbook_has_the_limits_of_a_text(read, xml, cause):
    with pytest.raises(BadData, match=cause):
        read(with_sheet(xml))


def saved_by(save):
    content = io.BytesIO()
    save(content, TABLE)
    return content.getvalue()


@pytest.mark.parametrize("content", [
    saved_by(np.save), saved_by(np.savez), gzip.compress(text(rows()).encode()),
    text("%PDF-1.4", rows()).encode(), TABLE.tobytes()],
    ids=["npy", "npz", "gzip", "pdf", "raw"])
def test_another_binary_format(read, content):
    with pytest.raises(BadData, match="binary format that the fit does not read.*sasCIF.*xlsx"):
        read(content)

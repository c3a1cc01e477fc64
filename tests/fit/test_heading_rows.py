"""A column's heading is its name and its unit, and no other words, in a text or a workbook."""

import csv
import io

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import PatternFill
from triaxial_fit import BadData

from ..support.files import PER_NM, TABLE, Q, assert_table, rows, text, workbook

_, INTENSITY, ERROR = TABLE.T
NAMES = ("q", "I", "error")
IN_PER_CENT = np.column_stack([10 * Q, INTENSITY, 100 * ERROR / INTENSITY])
DELIMITED = pytest.mark.parametrize("form", [",", ";", "\t", "xlsx"])
ANY_FORM = pytest.mark.parametrize("form", [",", "\t", " ", "xlsx"])


def saved(heading, table, form):
    if form == "xlsx":
        return workbook(S=[*heading, *table])
    if form == " ":
        return text(map(" ".join, heading), rows(table, form="{:.15e}"))
    content = io.StringIO()
    csv.writer(content, delimiter=form).writerows([*heading, *table.tolist()])
    return content.getvalue()


def assert_per_cent_and_nanometres(curve, table=TABLE):
    assert_table(curve, table)
    assert curve.unit_source == "stated in the file"
    assert len(curve.notes) == 1 and "converted" in curve.notes[0]


@ANY_FORM
@pytest.mark.parametrize("units", [
    ("1/nm", "a.u.", "%"), ("[nm^-1]", "[arb. units]", "[%]"), ("1/nm", "arb. units", "% of I"),
    ("1/nm", "per monitor", "percent"), ("1/nm", "whatever", "%"), ("inv nm", "1/cm", "%")])
@pytest.mark.parametrize("is_above", [False, True])
def test_a_row_of_units(read, form, units, is_above):
    heading = [units, NAMES] if is_above else [NAMES, units]
    assert_per_cent_and_nanometres(read(saved(heading, IN_PER_CENT, form)))


@DELIMITED
@pytest.mark.parametrize("heading", [
    [("q\n(1/nm)", "I\n(a.u.)", "error\n(%)")],
    [("Scattering\nvector\n(1/nm)", "I", "relative\nerror (%)")],
    [("1/nm", "", ""), NAMES, ("", "", "%")],
    [("Momentum transfer", "Intensity", "Error (%)"), ("q", "I", "dI"), ("1/nm", "", "")],
    [("1/nm", "1/cm", "%"), ("", "lysozyme", "lysozyme"), NAMES]])
def test_a_heading_of_several_lines(read, form, heading):
    assert_per_cent_and_nanometres(read(saved(heading, IN_PER_CENT, form)))


@DELIMITED
def test_the_columns_in_another_order_and_a_cell_with_other_marks(read, form):
    heading = [NAMES[::-1], ("% of I", "raw; see|notes", "1/nm")]
    assert_per_cent_and_nanometres(read(saved(heading, IN_PER_CENT[:9, ::-1], form)), TABLE[:9])


def test_a_wrapped_heading_keeps_the_numbers_of_the_lines(read):
    lines = rows(separator=",")
    lines[2] = f"{Q[2]},nan,1"
    assert read(text('"q\n(1/A)","I\n(a.u.)",dI', lines)).notes[0].endswith("line 6.")


def test_stray_quotation_marks_swallow_no_rows(read):
    assert_table(read(text('"The cell', rows(separator=","), 'was full"')))


@ANY_FORM
@pytest.mark.parametrize(("word", "factor"), [("FWHM", 0.1 * 2.354820045), ("1/A", 0.1)])
def test_the_width_of_dq_under_its_name(read, form, word, factor):
    heading = [("q", "I", "dI", "dq"), ("1/A", "1/cm", "1/cm", word)]
    curve = read(saved(heading, np.column_stack([TABLE, factor * Q]), form))
    np.testing.assert_allclose(curve.sigma, 0.1 * Q)


def test_per_cent_for_dq(read):
    curve = read(saved([("q", "I", "dI", "dq"), ("1/nm", "1/cm", "%", "%")],
                       np.column_stack([IN_PER_CENT, 10 + 0 * Q]), " "))
    assert_table(curve)
    np.testing.assert_allclose(curve.sigma, 0.1 * Q)


@DELIMITED
@pytest.mark.parametrize(("heading", "cause"), [
    ([("x", "y"), ("deg", "per monitor")], "an angle"),
    ([("deg", "counts"), ("x", "y")], "an angle"), ([("2theta", "counts"), ("x", "y")], "an angle"),
    ([("q", "I"), ("", "log")], "as it stands")])
def test_another_row_can_show_that_it_is_no_curve(read, form, heading, cause):
    with pytest.raises(BadData, match=cause):
        read(saved(heading, TABLE[:, :2], form))


@DELIMITED
def test_a_cell_that_is_no_unit_is_a_remark(read, form):
    curve = read(saved([NAMES, ("1/nm (calibrated)", "dampened", "")], PER_NM, form))
    assert_table(curve)
    assert not curve.notes and not curve.unit_is_assumed


@DELIMITED
@pytest.mark.parametrize("name", ["Fraction A", "fraction B", "Fraction I", "CV 3", "D2O (%)",
                                  "Porod ref", "log phase", "model", "wt %", "25 deg"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_samples_name_changes_no_number(read, form, name, place):
    heading = [NAMES, ("1/nm", "1/cm", "1/cm")]
    heading.insert(place, ("", name, name))
    curve = read(saved(heading, PER_NM, form))
    assert_table(curve)
    assert not curve.notes


@ANY_FORM
@pytest.mark.parametrize("gap", [[], [()]])
@pytest.mark.parametrize("settings", [
    [("Wavelength", "Energy", "Distance"), ("nm", "keV", "m"), ("0.154", "8.05", "2.5")],
    [("Angle", "T", "Humidity"), ("deg", "C", "%"), ("0.5", "25", "40")],
    [("Source", "Wavelength", "Transmission"), ("", "nm", "%"), ("Cu", "0.154", "85")]])
def test_a_table_of_settings_is_no_part_of_the_heading(read, form, gap, settings):
    curve = read(saved([*settings, *gap, NAMES], TABLE, form))
    assert_table(curve)
    assert curve.unit_is_assumed


@ANY_FORM
@pytest.mark.parametrize("is_below", [False, True])
@pytest.mark.parametrize("settings", [
    [("Wavelength", "Energy", "Distance"), ("1.54", "8.05", "2.5"), ("nm", "keV", "m")],
    [("Absorption", "Thickness", "Transmission"), ("1/cm", "mm", "%"), ("10.1", "1", "36")],
    [("Absorption", "Thickness", "Transmission"), ("10.1", "1", "36"), ("1/cm", "mm", "%")],
    [("flux (1/s)", "time (s)", "D2O (%)"), ("1e9", "60", "42")]])
def test_a_table_of_settings_in_any_order_and_on_either_side(read, form, is_below, settings):
    curve = read(saved([NAMES, *settings] if is_below else [*settings, NAMES], TABLE, form))
    assert_table(curve)
    assert curve.unit_is_assumed


@pytest.mark.parametrize("remark", ["FWHM 10 %", "FWHM = 10 %", "FWHM in %", "rel humidity %",
                                    "dq/q 10 %", "see error log", "nm scale particles"])
@pytest.mark.parametrize("names", ["# q I dI", "# q I dI dq"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_remark_with_a_word_for_each_column(read, remark, names, step):
    table = np.column_stack([TABLE, 0.1 * Q])[:, :len(names.split()) - 1]
    curve = read(text([f"# {remark}", names][::step], rows(table)))
    assert_table(curve)
    np.testing.assert_allclose(curve.sigma, 0.1 * Q * ("dq" in names), rtol=1e-5)


def test_a_samples_name_for_i_beside_errors_that_are_all_zero(read):
    curve = read(text("#q*Aangstroem\tB7_latex*cm*sr\tstddev*cm*sr", rows(TABLE * [1, 1, 0], "\t")))
    np.testing.assert_allclose([curve.q, curve.intensity], [Q, INTENSITY])
    assert not curve.has_errors


def test_a_row_that_cannot_be_shared_out_gets_a_warning(read):
    (warning,) = read(saved([NAMES, ("1/nm", "log")], PER_NM, " ")).notes
    assert warning.startswith("Warning: ") and 'log"' in warning and "--columns" in warning


@ANY_FORM
@pytest.mark.parametrize("title", [
    ("Transmission", "85", "%"), ("Simulated data", "sphere", "R 50"), ("# transmission in %",),
    ("SAXS data", "log scale", "5 % PEG"), ("nm scale particles",), ("Sample:", "cold", "25 deg"),
    ("# log binned data",), ("25 deg C",)])
def test_a_title_or_a_setting_is_of_no_column(read, form, title):
    curve = read(saved([title, NAMES], TABLE, form))
    assert_table(curve)
    assert curve.unit_is_assumed and not curve.notes


@pytest.mark.parametrize(("name", "table"), [
    ("q*Aangstroem", TABLE), ("q*Å", TABLE), ("q*nm", PER_NM), ("q * nm", PER_NM),
    ("q·nm", PER_NM)])
def test_q_times_a_length_is_a_unit(read, name, table):
    curve = read(text(f"# {name} I error", rows(table)))
    assert_table(curve)
    assert not curve.unit_is_assumed


def sheet_with(heading, errors, number_format, **cells):
    content = workbook(S=[*heading, *np.column_stack([Q, INTENSITY, errors])])
    book = openpyxl.load_workbook(io.BytesIO(content))
    for cell in book["S"]["C"][len(heading):]:
        cell.number_format = number_format
    for place, value in cells.items():
        book["S"][place] = value
        book["S"][place].fill = PatternFill("solid", fgColor="FFFF00")
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(("number_format", "factor"), [
    ("0.0 %", 1), ("#%", 1), ("%0.0", 1), ("0.0\u00a0%;[Red]-0.0\u00a0%", 1), ('0.0"%"', 100),
    (r"0.0\%", 100), ("0.0_%", 100), ("General", 100)])
@pytest.mark.parametrize("heading", [[("q", "I", "error (%)")], [NAMES, (None, None, "%")],
                                     [(None, None, "%"), NAMES]])
def test_any_per_cent_format(read, number_format, factor, heading):
    assert_table(read(sheet_with(heading, factor * ERROR / INTENSITY, number_format)))


@pytest.mark.parametrize("word", ["#DIV/0!", "error", "n/a"])
@pytest.mark.parametrize("name", ["error (%)", "dI/I"])
def test_a_text_among_the_numbers_is_no_heading(read, word, name):
    curve = read(sheet_with([("q", "I", name)], ERROR / INTENSITY, "0.0%", C7=word))
    assert_table(curve, np.delete(TABLE, 5, axis=0))


def test_empty_cells_count_towards_no_limit(read):
    coloured = dict.fromkeys(["A1048576", *(f"XFD{row}" for row in range(1, 400))])
    assert_table(read(sheet_with([NAMES], ERROR, "General", **coloured)))


@DELIMITED
@pytest.mark.parametrize("values", [("", "25.0", "25.0"), ("1041", "1041", "1041"),
                                    ("", "2026-03-01", "2026-03-01")])
def test_a_row_of_values_between_the_names_and_the_units(read, form, values):
    heading = [NAMES, values, ("1/nm", "1/cm", "%")]
    assert_per_cent_and_nanometres(read(saved(heading, IN_PER_CENT, form)))


@DELIMITED
@pytest.mark.parametrize("heading", [
    [("", "a.u.", "%"), ("", "25.0", "25.0"), ("q", "counts", "error")],
    [NAMES, ("", "25.0", "25.0"), ("", "per monitor", "%")]])
def test_a_per_cent_sign_beyond_a_row_of_values_with_no_unit_of_q(read, form, heading):
    assert_table(read(saved(heading, IN_PER_CENT / [10, 1, 1], form)))


@DELIMITED
@pytest.mark.parametrize("name", ["error", "Std Dev"])
@pytest.mark.parametrize("unit", ["std %", "% of intensity", "one sigma in %", "% error"])
def test_a_per_cent_sign_among_words(read, form, name, unit):
    heading = [("q", "I", name), ("1/nm", "1/cm", unit)]
    assert_per_cent_and_nanometres(read(saved(heading, IN_PER_CENT, form)))


@pytest.mark.parametrize("line", ["# units: 1/cm", "#     cm-1 cm-1"])
def test_the_intensitys_unit_is_not_taken_for_that_of_q(read, line):
    assert_table(read(text("# q I dI", line, rows())))


@pytest.mark.parametrize("encoding", ["shift_jis", "gbk", "utf-8", "utf-16"])
def test_a_unit_in_wide_brackets(read, encoding):
    curve = read(saved([("q\uff081/nm\uff09", "I", "error")], PER_NM, ",").encode(encoding))
    assert_table(curve)
    assert not curve.unit_is_assumed


@pytest.mark.parametrize(("heading", "quoted"), [
    ([("q (1/furlong)", "I", "error")], "1/furlong"),
    ([NAMES, ("1/ell", "1/cm", "1/cm")], "1/ell"),
    ([NAMES, ("", "25.0", "25.0"), ("1/ell", "", "")], "1/ell"),
    ([NAMES, ("(1/ell)", "per monitor", "scatter"), ("", "25.0", "25.0")], "1/ell")])
def test_a_unit_that_is_not_understood_is_refused(read, heading, quoted):
    with pytest.raises(BadData, match=f"{quoted}.*--unit"):
        read(saved(heading, PER_NM, ","))
    assert_table(read(saved(heading, PER_NM, ","), unit="1/nm"))


def test_a_unit_that_is_not_decoded_is_never_dropped(read):
    try:
        curve = read(saved([("q (1/\u00c5)", "I", "error")], TABLE, ",").encode("mac_roman"))
    except BadData as error:
        assert "--unit" in str(error) and "UTF-8" in str(error)
    else:
        assert curve.unit == "1/Ang" and not curve.unit_is_assumed


@pytest.mark.parametrize("heading", [[NAMES, ("", "", "blorp %")],
                                     [("lysozyme", "lysozyme", "%"), NAMES]])
def test_a_per_cent_sign_that_is_not_understood_is_refused(read, heading):
    with pytest.raises(BadData, match=r'%" means.*"error \(%\)"'):
        read(saved(heading, TABLE, ","))


@pytest.mark.parametrize("units", ["1/nm %", "1/nm percent", "nm-1 cm-1 std %", "    [%]", "    %",
                                   "    std %", "   % of I", "errors in per cent"])
def test_a_per_cent_sign_that_blanks_give_to_no_one_column_is_refused(read, units):
    with pytest.raises(BadData, match="means errors in per cent"):
        read(text("# q I dI", f"# {units}", rows(IN_PER_CENT)))


@pytest.mark.parametrize("line", ["%", " %", "%%%%%%%%", "% -----", "% error", "# %%"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_comments_mark_is_no_per_cent_sign(read, line, step):
    assert_table(read(text([line, "% q I dI"][::step], rows())))


def test_errors_under_a_per_cent_sign_are_not_left_out_unasked(read):
    content = saved([("q (1/nm)", "I", "error^2 (%)")], IN_PER_CENT, ",")
    with pytest.raises(BadData, match="means errors in per cent.*--columns"):
        read(content)
    assert not read(content, columns=(1, 2)).has_errors

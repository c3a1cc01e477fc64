"""A column is used as it stands only if its heading is understood, and each sample is a set."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from triaxial_fit import BadData

from ..support import reference
from ..support.files import TABLE, Q, assert_table, rows, text, workbook

_, INTENSITY, ERROR = TABLE.T
SEPARATORS = pytest.mark.parametrize("separator", [" ", "\t", ","])


def saved(names, columns, separator):
    return text(separator.join(names), rows(np.column_stack(columns), separator, "{:.15e}"))


@SEPARATORS
def test_units_names_and_constant_factors_are_understood(read, separator):
    for names in (("q/A^-1", "I (cm^2/g)", "dI/cm^-1"), ("q", "I(q)/I(0)", "sqrt(I)"),
                  ("Q_1", "I_5%PEG", "err_5%PEG"), ("s", "I (rel. units)", "error (rel. units)"),
                  ("q (log binned)", "I [photons/s/mm^2]", "Error (1 sigma)"), ("q1", "I1", "dI1"),
                  ("q", "I_Na+", "±"), ("**q**", "*I*", "dI*"),
                  ("q", "I/c", "I_err"), ("q", "dΣ/dΩ", "σ(I)")):
        curve = read(saved(names, TABLE.T, separator))
        assert_table(curve)
        assert curve.notes == (), names


@SEPARATORS
@pytest.mark.parametrize(("factor", "names"), [
    (100, ["error(%)", "error %", "% error", "err_pct", "dI/I (%)", "100*dI/I", "percent error",
           "error (per cent)"]),
    (1, ["rel. error", "relErr", "err_rel", "dI/I", "σ(I)/I", "rel_err_100mM", "frac. error",
         "fractional error"])])
def test_a_relative_error_is_converted(read, separator, factor, names):
    for name in names:
        content = saved(["q", "I", name], [Q, INTENSITY, factor * ERROR / INTENSITY], separator)
        for curve in (read(content), read(content, columns=(1, 2, 3))):
            assert_table(curve)
            assert "converted" in curve.notes[0], name


def with_cells_in_per_cent(name):
    book = openpyxl.load_workbook(io.BytesIO(workbook(
        S=[("q", "I", name), *np.column_stack([Q, INTENSITY, ERROR / INTENSITY])])))
    for cell in book["S"]["C"][1:]:
        cell.number_format = "0.00%"
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("name", ["error (%)", "dI/I"])
def test_excels_cells_in_per_cent_are_converted_once(read, name):
    assert_table(read(with_cells_in_per_cent(name)))


def test_a_workbook_that_lacks_its_styles_is_read(read):
    content = io.BytesIO()
    whole = zipfile.ZipFile(io.BytesIO(with_cells_in_per_cent("error")))
    with zipfile.ZipFile(content, "w") as without_styles:
        for name in set(whole.namelist()) - {"xl/styles.xml"}:
            without_styles.writestr(name, whole.read(name))
    np.testing.assert_allclose(read(content.getvalue()).error, ERROR / INTENSITY)


@SEPARATORS
def test_cells_may_repeat_the_per_cent_sign_of_their_heading(read, separator):
    lines = saved(["q", "I", "error(%)"], [Q, INTENSITY, 100 * ERROR / INTENSITY], separator)
    heading, *numbers = lines.splitlines()
    assert_table(read(text(heading, [f"{row}%" for row in numbers])))


def test_errors_that_are_no_plain_numbers_are_named(read):
    for content in (with_cells_in_per_cent("error"),
                    text("q,I,error", [f"{row},1.0%" for row in rows(TABLE[:, :2], ",")])):
        curve = read(content)
        assert not curve.has_errors and curve.notes[0].startswith('Did not use "error"')


@SEPARATORS
@pytest.mark.parametrize(("column", "names"), [
    (0, ["q^2", "q²", "ln(q)", "qRg", "1/q", "q (10^-3 A^-1)"]),
    (1, ["ln(I)", "lnI", "log10(I)", "q^2*I", "I·q²", "Iq4", "qI(q)", "1/I", "Intensity (log)",
         "Kratky", "I*s^2", "Intensity (dB)", "inverse_intensity",
         "Intensity (log scale)"])])
def test_a_function_of_q_or_i_is_refused(read, separator, column, names):
    for name in names:
        heading = ["q", "I", "dI"]
        heading[column] = name
        with pytest.raises(BadData, match="as it stands") as refusal:
            read(saved(heading, TABLE.T, separator))
        assert name.replace("²", "^2") in str(refusal.value)
        forced = read(saved(heading, TABLE.T, separator), columns=(1, 2, 3))
        assert_table(forced)
        assert "is a function" in forced.notes[0]


@pytest.mark.parametrize("line", ["Streuvektor ln(I) Fehler", "s s^2 I(s) dI", "q I x q^2 dI"])
def test_a_function_in_a_line_that_is_no_clear_heading(read, line):
    with pytest.raises(BadData, match="as it stands") as refusal:
        read(text(line, rows()))
    assert line in str(refusal.value)


@SEPARATORS
def test_a_function_of_di_is_left_unused(read, separator):
    for name in ("I/sigma", "S/N", "variance", "σ²", "sigma2", "1/sigma^2", "weight", "d(lnI)",
                 "2sigma", "error squared", "inv_err"):
        curve = read(saved(["q", "I", name], TABLE.T, separator))
        assert not curve.has_errors and name.replace("²", "^2") in curve.notes[1]


def test_functions_beside_the_data_do_no_harm(read):
    names = ["q^2", "ln(I)", "q", "I", "I/sigma", "dI", "dI/I"]
    assert_table(read(saved(names, [Q**2, np.log(INTENSITY), Q, INTENSITY, INTENSITY / ERROR, ERROR,
                                    ERROR / INTENSITY], ",")))


def test_a_relative_error_of_a_relative_intensity_is_ambiguous(read):
    assert not read(text("q I_rel dI_rel", rows())).has_errors


def test_names_of_empty_columns_do_not_hide_the_heading(read):
    assert_table(read(text("dI,I,q,Long Name", "1/cm,1/cm,1/nm,Units",
                           [f"{row}," for row in rows(TABLE[:9, ::-1] * [1, 1, 10], ",")])),
                 TABLE[:9])


@pytest.mark.parametrize(("lines", "form"), [
    ("q I dI\nUnits: 1/nm 1/cm 1/cm", "{} {} {}"), ("Name,q,I,dI,\nUnits,1/nm,,,", ",{},{},{},"),
    ('Name,q,I,dI\n"cold, wet",1/nm,1/cm,1/cm', ",{},{},{}")])
def test_a_row_of_units_with_a_label(read, lines, form):
    assert_table(read(text(lines, [form.format(*row) for row in TABLE[:9] * [10, 1, 1]])),
                 TABLE[:9])


@pytest.mark.parametrize("heading", ["q,S1,err", "q,S_2,err", "q,sample D,err", "q,E1,dI",
                                     "q,I_fraction_3,err_fraction_3", "lysozyme, X, run 7",
                                     "I vs q"])
def test_a_samples_name_is_no_role_and_no_function(read, heading):
    assert_table(read(text(heading, rows(separator=","))))


def test_a_guess_is_named(read):
    assert 'column 3, "Streuung", as dI' in read(text("q I Streuung", rows())).notes[0]
    assert '"time voltage current"' in read(text("time voltage current", rows())).evidence[0]


@pytest.mark.parametrize("name", ["normalised error", "error ratio", "Irelerr", "error (ppm)",
                                  "error (‰)", "stat. error"])
def test_a_name_for_di_with_an_unknown_word_needs_the_values_of_errors(read, name):
    curve = read(saved(["q", "I", name], TABLE.T, ","))
    assert_table(curve)
    assert f'"{name}"' in " ".join(curve.notes + curve.evidence)
    for values in (ERROR / INTENSITY, ERROR / 30, 100 * ERROR):
        curve = read(saved(["q", "I", name], [Q, INTENSITY, values], ","))
        assert not curve.has_errors and "Did not use column 3." in curve.notes


def test_such_errors_are_seen_to_be_relative_beside_a_tail_of_zeros(read):
    intensity = np.where(np.arange(len(Q)) < 0.6 * len(Q), INTENSITY, 0)
    curve = read(saved(["q", "I", "stat. error"], [Q, intensity, ERROR / INTENSITY], ","))
    assert not curve.has_errors and "Did not use column 3." in curve.notes


@pytest.mark.parametrize("scale", [0.01, 0.3, 1, 100])
def test_such_errors_may_all_be_too_large_in_any_unit_of_i(read, scale):
    table = TABLE * [1, scale, 4 * scale]
    assert_table(read(saved(["q", "I", "stat. error"], table.T, ",")), table)


@pytest.mark.parametrize("name", ["I-dI", "I-sigma", "I - error", "I(q)−σ", "intensity-err"])
def test_the_values_tell_a_hyphen_from_a_minus(read, name):
    assert_table(read(saved(["q", "I", name], TABLE.T, ",")))
    lower_bound = INTENSITY - ERROR
    curve = read(saved(["q", "I", name], [Q, INTENSITY, lower_bound], ","))
    assert not curve.has_errors and name.replace("−", "-") in " ".join(curve.notes)
    assert_table(read(saved(["q", "I", name, "dI"], [Q, INTENSITY, lower_bound, ERROR], ",")))


def test_an_unknown_word_beside_i_is_quoted_and_a_unit_is_not(read):
    assert '"I (dampened)"' in read(text("q,I (dampened),dI", rows(separator=","))).evidence[0]
    assert not read(text("q,I (cm^-1 sr^-1),Std. Dev. [a.u.]", rows(separator=","))).evidence


@SEPARATORS
def test_a_full_width_in_three_words(read, separator):
    curve = read(saved(["Q (1/A)", "Intensity", "Error", "Q resolution FWHM"],
                       [*TABLE.T, 0.2354820045 * Q], separator))
    np.testing.assert_allclose(curve.sigma, 0.1 * Q)


def second_sample(q=Q):
    exact = 0.13 * reference.intensity(q, (15, 28, 55))
    return q, exact * np.random.default_rng(4).normal(1, 0.01, len(q)), 0.01 * exact


ONE, OTHER, SHIFTED = TABLE.T, second_sample(), second_sample(1.05 * Q)
SIDE_BY_SIDE = {
    "one q": ([*ONE[:2], OTHER[1]], OTHER[:2], [
        "", "q,I,I", "q,I1,I2", "qVect,0.0 eq,0.2 eq", "q,C,D", "q,0 s,10 s", "q,S1,S2",
        "q,S_1,S_2", "q,I_C,I_D", "q,I,lysozyme", "q (1/A),0.5,1.0"]),
    "q last": ([INTENSITY, OTHER[1], Q], OTHER[:2], ["0.0 eq,0.2 eq,qVect"]),
    "with errors": ([*ONE, *OTHER[1:]], OTHER, [
        "", "q,I,error,I,error", "q,I_a,dI_a,I_b,dI_b", "q,A,err,B,err", "q,A,,B,"]),
    "errors last": ([*ONE[:2], OTHER[1], ERROR, OTHER[2]], OTHER, ["q,I1,I2,dI1,dI2"]),
    "each its own q": ([*ONE[:2], *SHIFTED[:2]], SHIFTED[:2], ["", "q,I,q,I", "q,A,q,B"]),
    "own q and errors": ([*ONE, *SHIFTED], SHIFTED, ["", "q,I,dI,q,I,dI", "q,A,dI,q,B,dI"])}


@pytest.mark.parametrize(("kind", "heading"), [
    (kind, heading) for kind, (*_, headings) in SIDE_BY_SIDE.items() for heading in headings])
def test_samples_side_by_side_are_sets(read, kind, heading):
    columns, second, _ = SIDE_BY_SIDE[kind]
    for content in (saved([heading], columns, ","),
                    workbook(S=[heading.split(","), *np.column_stack(columns)])):
        for number, expected in ((None, ONE[:len(second)]), (2, second)):
            curve = read(content, set=number)
            assert len(curve.sets) == 2 and curve.resolution == "perfect"
            assert curve.has_errors == (len(second) == 3)
            np.testing.assert_allclose([curve.q, curve.intensity, curve.error][:len(second)],
                                       expected)
            assert not any("Left out" in note for note in curve.notes)


@pytest.mark.parametrize("counts", [(45, 12), (12, 45), (45, 35)])
def test_samples_of_different_lengths_with_their_names_above(read, counts):
    cells = [[*(values[k] if k < count else None for values in sample), None]
             for k in range(len(Q)) for sample, count in zip((ONE, SHIFTED), counts)]
    content = workbook(S=[("cold", None, None, None, "warm"), ("q", "I", "dI", None) * 2,
                          *(one + other for one, other in zip(cells[::2], cells[1::2]))])
    for number, sample, count in zip((1, 2), (ONE, SHIFTED), counts):
        curve = read(content, set=number)
        assert_table(curve, np.transpose(sample)[:count])
        assert not any("Left out" in note for note in curve.notes)


def test_each_sheet_keeps_its_number_and_other_samples_follow(read):
    both = [("q", "I", "dI", "I", "dI"), *np.column_stack([*ONE, *OTHER[1:]])]
    content = workbook(first=both, second=TABLE * [1, 2, 2])
    assert_table(read(content, set=2), TABLE * [1, 2, 2])
    assert_table(read(content, set=3), np.transpose(OTHER))


@pytest.mark.parametrize("errors", [
    0.2 * INTENSITY, 0.2 * reference.intensity(Q, (15, 30, 60)),
    0.2 * INTENSITY * np.random.default_rng(0).normal(1, 0.15, len(Q))],
    ids=["following I", "smooth", "much noisier"])
def test_errors_that_are_too_large_are_no_second_sample(read, errors):
    curve = read(saved([], [Q, INTENSITY, errors], " "))
    assert not curve.sets
    np.testing.assert_allclose(curve.error, errors)


@pytest.mark.parametrize("heading", ["", "q,H,D", "q,zinc,ferritin", "q,I,scaled"])
def test_a_multiple_of_i_is_a_second_sample_if_it_is_large(read, heading):
    curve = read(saved([heading], [Q, INTENSITY, 0.4 * INTENSITY], ","), set=2)
    np.testing.assert_allclose(curve.intensity, 0.4 * INTENSITY)
    assert not curve.has_errors


@pytest.mark.parametrize(("share", "is_doubted"), [(0.2, False), (0.4, True)])
def test_a_large_smooth_column_is_di_only_with_a_warning(read, share, is_doubted):
    curve = read(saved([], [Q, INTENSITY, share * 100 * ERROR], " "))
    np.testing.assert_allclose(curve.error, share * 100 * ERROR)
    assert any("very large" in note for note in curve.notes) == is_doubted

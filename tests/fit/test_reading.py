"""However a curve was saved, the fit reads the same numbers, or says what it cannot tell."""

import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from triaxial_fit import BadData, fitted_range, read_curve

from ..support import reference
from ..support.files import EXACT, PER_NM, RADII, TABLE, Q, assert_table, rows, text


def with_column(values, table=TABLE):
    return np.column_stack([table, np.broadcast_to(values, len(table))])


ROWS = rows()
CSV = text("q,I,dI", rows(separator=","), "")
ZEROS = "  0.000000E+00  2.505000E+02  0.000000E+00  1.000000E+00  1.542000E-01"


SAME = {
    "bare": text(ROWS),
    "csv": CSV,
    **{code: CSV.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be",
                                           "utf-32")},
    "code-page": ("5 \u00b5M, q in 1/\u00c5\n" + CSV).encode("cp1252"),
    **{f"header in {code}": (f"# {words}\n" + CSV).encode(code) for code, words in (
        ("cp1251", "\u041e\u0431\u0440\u0430\u0437\u0435\u0446"), ("cp850", "Pr\u00fcfling"),
        ("shift_jis", "\u8a66\u6599\u3001\u6e29\u5ea6"), ("mac_roman", "\u00e9chantillon"))},
    "padded with NUL": CSV + "\n" + "\0" * 500,
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "ctrl-z": text(ROWS) + "\x1a",
    **{name: CSV.replace(",", mark) for name, mark in (
        ("semicolons", ";"), ("tabs", "\t"), ("bars", " | "), ("comma-space", ", "),
        ("two-tabs", "\t\t"), ("hard-spaces", "\u00a0"))},
    "mixed-separators": text(row.replace(" ", ", ", 1) for row in ROWS),
    "trailing-separator": CSV.replace("\n", ",\n"),
    "leading-separator": text("\t" + row for row in rows(separator="\t")),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', CSV),
    "decimal-commas": CSV.replace(",", ";").replace(".", ","),
    "decimal-commas-blanks": text(ROWS).replace(".", ","),
    "decimal-commas-quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CSV).replace(".", ","),
    "fortran": text(ROWS).replace("e", "D"),
    "unicode-minus": text(ROWS).replace("-", "\u2212"),
    "text-last": text(f"{row} frame ok" for row in ROWS),
    "text-first": text("name,q,I,dI", [f'"run 7, cold",{row}' for row in rows(separator=",")]),
    "empty-rows": text(rows(separator=",")[:9], "", ",,", rows(separator=",")[9:]),
    "double-spaced": "\n\n".join(ROWS),
    "comments": text(ROWS[:9], "# moved 1.5 2.5 3.5", ROWS[9] + " # 2 frames", ROWS[10:]),
    "descending": text(ROWS[::-1]),
    "shuffled-named": text("q I dI", np.random.default_rng(0).permutation(ROWS)),
    "title": text("2.5 mg/ml lysozyme, 0.154 nm - run 7, sample A-1, 10nm-1.dat", "", CSV),
    "count": text("45", ROWS),
    "sample-names": text("q(1/A)\tImage 1\tImage 1_errors", rows(separator="\t")),
    "sample-suffixes": text("q I_lys dI_lys", ROWS),
    "atsas": text("Sample: A  c= 1.250 mg/ml", " run_012  Conc = .12E+01  N1 = 1", ROWS,
                  "BeamCenter_X   310.25 402.75", "range-to: 60"),
    "sasbdb": text([f"REMARK 265 SETTING {k} : {k / 7:.3f} {k / 3:.2f}" for k in range(90)],
                   "REMARK 265 COLUMNS : q, I(q), error", "REMARK 265", ROWS),
    "raw": text("### DATA:", "#  Q  I(Q)  Error", "# 45", ROWS, "", "### HEADER:",
                json.dumps({"rg": 30.1, "centre": [310.25, 402.75], "frames": [1.5] * 99},
                           indent=4)),
    "isis": text(" LOQ Tue 20-FEB-2001", "  45  0  0  0  1  45  0", "  0  0  0",
                 " 3 (F12.5,2E16.6)", ROWS),
    "settings": text("lambda distance time", "1.54 2500.0 60.0", "data", ROWS, "end of data",
                     "25.0 1.0 3.5"),
    **{header: text(header, rows(TABLE[:, ::-1], separator)) for header, separator in (
        ("dI,I,q,", ","), ("# Error  Intensity (a.u.)  Q (1/A)", " "), ("<dY> <Y> <X>", " "),
        ("sigma(I) [1/cm];I(q) [1/cm];q [\u00c5\u207b\u00b9]", ";"), ("I_err I_exp s", " "),
        ("Std. dev.\tlysozyme\tScattering vector", "\t"),
        ("# Column 1: uncertainty\n# Column 2: intensity\n# Column 3: q", " "))},
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_other_ways_to_save_give_the_same_curve(read, content):
    curve = read(content)
    assert_table(curve)
    assert curve.notes == () and curve.resolution == "perfect"


def test_thousands_separators(read):
    table = np.round(TABLE * [1, 1e9, 1e9], 6)
    english = text(rows(table, ";", "{:,.6f}"))
    assert_table(read(english), table)
    assert_table(read(english.translate(str.maketrans(",.", ".,"))), table)


@pytest.mark.parametrize("header", ["# q  I_exp  error  I_fit", "sExp iExp Err iFit",
                                    "q, I, dI, temperature", "q I dI counts"])
def test_a_column_named_as_something_else_is_ignored(read, header):
    curve = read(text(header, rows(with_column(1e-4))))
    assert_table(curve)
    assert curve.resolution == "perfect" and curve.notes == ("Did not use column 4.",)


@pytest.mark.parametrize(("table", "unused"), [
    (with_column(EXACT), 4), (np.insert(TABLE, 0, range(45), axis=1), 1)], ids=["fit", "numbers"])
def test_an_unnamed_column_that_can_be_told_is_ignored(read, table, unused):
    curve = read(text(rows(table)))
    assert_table(curve)
    assert curve.resolution == "perfect" and curve.notes == (f"Did not use column {unused}.",)


def test_a_full_width_becomes_sigma(read):
    curve = read(text("Mod_Q I Err_I FWHM_Q", rows(with_column(0.02355))))
    assert curve.sigma == pytest.approx(0.01, rel=1e-3)


@pytest.mark.parametrize("header", ["", "q I dI dq", "Q counts error sigmaQ", "q I dI",
                                    "q I(q) sigma(I) sigma(q)", "<X> <Y> <dY> <dsigQ>"])
def test_fourth_column_is_dq(read, header):
    np.testing.assert_allclose(read(text(header, rows(with_column(0.05 * Q)))).sigma, 0.05 * Q)


def test_negative_dq_is_a_slit_length(read):
    dq = np.where(Q < 0.1, -0.117, 0.004)
    curve = read(text("The 6 columns are | Q (1/A) | I(Q) (1/cm) | std. dev. I(Q) (1/cm) | sigmaQ "
                      "| meanQ | ShadowFactor|", rows(np.column_stack([TABLE, dq, Q, Q * 0 + 1]))))
    assert_table(curve)
    np.testing.assert_array_equal([curve.length, curve.sigma], np.maximum([-dq, dq], 0))


UNCLEAR = {
    "fourth-falls": (text(rows(with_column(1e-4 * EXACT))), (1, 2, 3)),
    "third-is-a-curve": (text(rows(np.insert(TABLE, 2, EXACT, axis=1))), (1, 2, 4)),
    "q-last": (text(rows(TABLE[:, ::-1] * np.random.default_rng(0).uniform(
        [1, 1, 1], [30, 1, 1], TABLE.shape))), ()),
    "two-samples": (text("q sample buffer dI", rows(np.insert(TABLE, 2, 0.1, axis=1))), (1, 2, 4)),
    "angle": (text("2theta I err", ROWS), (1, 2, 3)),
}


@pytest.mark.parametrize(("content", "columns"), UNCLEAR.values(), ids=UNCLEAR)
def test_unclear_columns_are_refused_with_the_way_out(read, content, columns):
    with pytest.raises(BadData, match="--columns"):
        read(content)
    if columns:
        assert_table(read(content, columns=columns))


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize("index", [0, 2, 20, 44])
@pytest.mark.parametrize("damage", ["{0} nan {2}", "{0} {1} inf", "{0} n/a {2}", "{0}  {2}", "{0}",
                                    "#N/A {1} {2}", "{0} 1.2.3 {2}", "{0} ****** {2}", " {1} {2}",
                                    "nan nan nan", "{0} {1} 0", "{0} -1.#IND {2}"])
def test_a_bad_row_is_left_out_by_its_line(read, damage, index, separator):
    lines = ["q I dI", *ROWS[:index], damage.format(*ROWS[index].split()), *ROWS[index + 1:]]
    curve = read(text(lines).replace(" ", separator))
    assert_table(curve, np.delete(TABLE, index, axis=0))
    (note,) = curve.notes
    assert re.fullmatch(rf"Left out 1 row .*: line {index + 2}\.", note)


def test_bad_rows_are_counted(read):
    table = TABLE.copy()
    table[[3, 4, 5, 30], 1] = np.nan
    assert read(text(rows(table))).notes == (
        "Left out 4 rows with a missing or unreadable number: lines 4-6, 31.",)


def test_words_in_the_table_do_not_end_it(read):
    curve = read(text(ROWS[:3], "detector moved", ROWS[3:30], "and again", ROWS[30:]))
    assert_table(curve)
    assert "lines 4, 32" in curve.notes[0]


def test_a_second_table_is_not_mixed_in(read):
    curve = read(text("sample", ROWS, "", "buffer", rows(TABLE * [1, 0.1, 1])))
    assert_table(curve)
    assert curve.notes == ("The file holds 2 tables. This is the first.",)


def test_overlapping_ranges_are_one_curve(read):
    assert len(read(text(ROWS[:20], "", ROWS[10:])).q) == 55


@pytest.mark.parametrize("content", [
    *(text(line, rows(PER_NM[:9])) for line in (
        "q (1/nm) I dI", "q[nm^-1],I,dI", "# q (inverse nanometres)  I  error", "q_nm-1 I dI",
        "q/nm\u207b\u00b9 I dI", "q (nm) I dI", "q I dI\n1/nm 1/cm 1/cm", "q ($nm^{-1}$) I dI",
        "units: reciprocal nanometers", "s, 1/NM", "unit = q_nm^-1", "sample A-1\nq per nm",
        "q in nm**-1; SLD 9.4e-6 1/A^2", "reduced from 1/A\nq (1/nm) I dI", "x unit: invnm")),
    text("sample", "SAXS", " 9  0  0  0  0  0  0  0", ZEROS, ZEROS, rows(PER_NM[:9]),
         '<column key="X">', '<value key="unit">n_m^-1</value>', '<column key="Y">',
         '<value key="unit">u_m^-2</value>')], ids=lambda content: content[:24])
def test_unit_stated_however_spelled(read, content):
    """These rows end below 1/nm, so only the words can tell."""
    curve = read(content)
    assert_table(curve, TABLE[:9])
    assert (curve.unit, curve.unit_source, curve.notes) == ("1/nm", "stated in the file", ())


def test_order_of_authority_on_the_unit(read):
    def unit(*parts, **options):
        curve = read(text(*parts), **options)
        return curve.unit, curve.unit_source.split(",")[0]

    assert unit("q (1/nm) I dI", ROWS, unit="1/Ang") == ("1/Ang", "stated by --unit")
    assert unit("q in inverse Angstroms", rows(PER_NM)) == ("1/Ang", "stated in the file")
    assert unit(rows(PER_NM)) == ("1/nm", "assumed")
    assert unit(ROWS) == ("1/Ang", "assumed")
    wide = np.linspace(0.01, 2, 300)  # far beyond 1, but from a particle of ordinary size
    assert unit(rows(np.column_stack([wide, reference.intensity(wide, RADII)]))) == unit(ROWS)
    with pytest.raises(BadData, match="--unit"):
        unit("q converted between 1/nm and 1/A", ROWS)


def test_dq_is_converted_with_q(read):
    assert read(text(rows(with_column(-1.17, PER_NM)))).length == pytest.approx(0.117)


@pytest.mark.parametrize("table", [TABLE[:, :2], TABLE * [1, 1, 0], TABLE * [1, 1, np.nan]])
def test_without_error_bars_the_weights_are_relative(read, table):
    curve = read(text(rows(table)))
    assert not curve.has_errors and "no error bars" in curve.notes[0]
    share = curve.error / curve.intensity
    assert np.mean(np.isclose(share, share[0])) > 0.8 and np.ptp(share) < 0.3 * share[0]


@pytest.mark.slow
@pytest.mark.parametrize(("line", "count", "cause"), [
    ("0.{0:07d} 1 0.1\n", 100_001, "100,000 points"), ("0.{0:07d} 1\n", 2_000_000, "100,000"),
    ("#" * 999 + "\n", 50_001, "50 MB")])
def test_too_large_is_refused(read, line, count, cause):
    with pytest.raises(BadData, match=cause):
        read("".join(map(line.format, range(1, count + 1))))


@pytest.mark.parametrize(("unit", "code"), [
    ("nm\u207b\u00b9", "utf-8"), ("nm\u22121", "utf-8"), ("nm\u207b\u00b9", "utf-16"),
    *(("1/\u00c5", code) for code in ("cp1252", "utf-16-le", "utf-16-be"))])
@pytest.mark.parametrize("ending", ["", "\n"])
def test_a_unit_survives_its_encoding(read, unit, code, ending):
    curve = read((text(f"q ({unit}),I,dI", rows(TABLE[:10], ",")) + ending).encode(code))
    assert not curve.unit_is_assumed and curve.unit == ("1/nm" if "nm" in unit else "1/Ang")


@pytest.mark.parametrize("code", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("stray", [b"", b"\n", b"\0" * 500])
def test_signs_survive_a_missing_mark_and_stray_bytes(read, code, stray):
    curve = read(text("q (nm\u207b\u00b9),I,\u0394I", rows(PER_NM, ","), "").encode(code) + stray)
    assert_table(curve)
    with pytest.raises(BadData, match="an angle"):
        read(text("2\u03b8,I,dI", rows(PER_NM, ","), "").encode(code) + stray)


@pytest.mark.slow
def test_the_limit_on_points_is_for_each_frame(read):
    frame = ["q I dI", *(f"0.{k:04d} 1 0.1" for k in range(1, 1001))]
    curve = read(text(frame * 210), set=210)
    assert len(curve.q) == 1000 and "210 tables" in curve.notes[0]


@pytest.mark.slow
@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, len(CSV)), st.integers(0, 400),
                          st.text('0123456789.,;e-+ \t\n"#qInan\0', max_size=30)), max_size=6))
def test_any_damage_gives_a_curve_or_a_reason(tmp_path_factory, edits):
    content = CSV
    for start, length, new in edits:
        content = content[:start] + new + content[start + length:]
    (path := tmp_path_factory.getbasetemp() / "damaged.csv").write_text(content)
    try:
        curve = fitted_range(read_curve(path), None, np.inf)
    except BadData as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(curve.intensity).all() and np.all(curve.q * curve.error > 0)

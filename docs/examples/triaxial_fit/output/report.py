"""The report: sections of labelled lines and sentences, and their form as text.

Scripts read the labelled lines, so their form must stay. No new line may start with an old label.
"""

from __future__ import annotations

import textwrap
from dataclasses import dataclass

from ..fitting.analysis import Analysis
from ..fitting.scattering.shapes import SIZES
from ..version import VERSION
from . import interactions, radii, sasview, sentences, shape
from .request import Request
from .rounding import from_to, plus_minus, positive, significant, with_range
from .saved_curve import whole_curve_fit

WIDTH, LABEL_WIDTH = 100, 16
INDENT = "    "  # of a continued line, so that it cannot pass for a label
NO_RG = "undetermined: contrasts of opposite sign can leave no Guinier's law"
UNBREAKABLE = "\u00a0"


@dataclass(frozen=True)
class Line:
    text: str
    label: str = ""  # none for a sentence
    may_wrap: bool = True
    is_preformatted: bool = False  # a row of a table of text


@dataclass(frozen=True)
class Section:
    heading: str
    lines: list[Line]


def printable(text: str) -> str:
    """Text from a file, with anything that could end a line or steer a terminal escaped."""
    return "".join(each if each.isprintable() or each == UNBREAKABLE else ascii(each)[1:-1]
                   for each in text)


def prose(*groups: list[str]) -> list[Line]:
    return [Line(sentence) for group in groups for sentence in group]


def request_lines(request: Request, command: str = "triaxial-fit") -> list[Line]:
    lines = [Line(request.file or "none: the data came from Python", "file", may_wrap=False),
             Line(request.flags or "none", "options"),
             Line(f"{command} {VERSION}", "version")]
    if request.remark:
        lines.append(Line(request.remark))
    return lines


def verdict_lines(found: Analysis) -> list[Line]:
    lines = [Line(found.simplest_fit, "simplest fit")]
    if found.options.shape:
        lines.append(Line("you, with --shape, and not by the data", "chosen by"))
    # Scripts take this list from one line, though all seven names are too long for one.
    lines += [Line(", ".join(found.also_possible) or "none", "also possible", may_wrap=False),
              Line(found.third_radius, "third radius"),
              Line(", ".join(found.other_particles) or "none", "other particles"),
              Line(found.interactions, "interactions")]
    if term := found.term:
        values = interactions.term_values(found, term)
        lines.append(Line(", ".join(each.replace(" ", UNBREAKABLE) for each in values), "term"))
    if found.tied_with:  # only here, since scripts take the lines above to follow each other
        lines.append(Line(", ".join(found.tied_with), "tied with"))
    return lines + prose([sentences.reason(found)], shape.beside_the_verdict(found),
                         interactions.explanation(found))


def body_lines(found: Analysis) -> list[Line]:
    """What holds if the particles are the answer's one body."""
    lines = []
    if fit := found.simplest:
        values = ", ".join(map(with_range, fit.radii, fit.radii_minus, fit.radii_plus))
        lines.append(Line(f"{values} Ang", "radii"))
        if fit.spread:
            spread = with_range(100 * fit.spread, 100 * fit.spread_minus, 100 * fit.spread_plus)
            lines.append(Line(f"{spread} %", "spread"))
        lines.append(Line(f"{positive(fit.rg, fit.rg_error)} Ang" if fit.rg > 0 else NO_RG,
                          "gyration (Rg)"))
    if found.cylinder:
        lengths = (f"{name} {positive(length.value, length.error)} Ang"
                   for name, length in found.cylinder._asdict().items())
        lines.append(Line(", ".join(lengths), "cylinder"))
    if found.approximate:
        values = ", ".join(significant(radius, 3) for radius in found.approximate.radii)
        lines.append(Line(f"{values} Ang, from q up to {found.approximate_qmax:.3g} 1/Ang",
                          "approximate"))
    return lines


def allowed_lines(found: Analysis) -> list[Line]:
    assert found.allowed_radii
    pairs = ", ".join(from_to(*pair) for pair in found.allowed_radii)
    lines = [Line(f"{pairs} Ang", "allowed radii"),
             Line(f"{from_to(*found.allowed_rg)} Ang" if found.allowed_rg else NO_RG, "allowed Rg")]
    if found.allowed_thickness and found.allowed_contrast_ratio:
        lines += [Line(f"{from_to(*found.allowed_thickness)} Ang", "allowed shell"),
                  Line(from_to(*found.allowed_contrast_ratio), "allowed ratio")]
    if found.allowed_mean_radius and found.allowed_spread:
        lines += [Line(f"{from_to(*found.allowed_mean_radius)} Ang", "allowed mean"),
                  Line(f"{from_to(*(100 * bound for bound in found.allowed_spread))} %",
                       "allowed spread")]
    return lines


def size_lines(found: Analysis) -> list[Line]:
    answer = found.answer
    if answer is None:
        return prose(["No radii are offered."], radii.on_the_allowed_radii(found))
    return [*allowed_lines(found),
            *prose(radii.on_the_allowed_radii(found), [radii.condition(answer)]),
            *body_lines(found), *prose(radii.on_the_body(found))]


def data_lines(found: Analysis) -> list[Line]:
    curve = found.curve
    lines = prose(sentences.on_the_data(found))
    if curve.sets:
        lines += prose(["The file's curves, for --set:"], [f"  {line}" for line in curve.sets])
    return [*lines, Line(f"{len(curve.q)} points, q from {curve.q[0]:.4g} to {curve.q[-1]:.4g} "
                         f"1/Ang, {curve.resolution} resolution")]


def candidate_lines(found: Analysis) -> list[Line]:
    rows = [f"{'candidate':<19}{'radii (Ang)':<27}{'spread':>6}{'chi2':>11}{'reduced':>9}"]
    for name, fit in found.candidates.items():
        if fit.amplitude <= 0:
            rows.append(f"{name:<19}no fit: the scale comes out negative")
            continue
        values = "".join(f"{radius:<8.4g} " for radius in fit.radii)
        spread = f"{100 * fit.spread:.1f} %" if fit.spread else "-"
        rows.append(f"{name:<19}{values:<27}{spread:>6} {fit.chi2:10.1f} {fit.reduced_chi2:8.2f}")
    lines = [Line(row, is_preformatted=True) for row in rows]
    lines += [Line(f"In the {name} fit, {radii.how_sizes_vary(fit)}.")
              for name, fit in found.candidates.items() if not fit.body.has_usual_form]
    if whole_curve_fit(found).model_error:
        lines.append(Line("These are fitted by the data's own errors, with no allowance."))
    for term in dict.fromkeys(fit.term for fit in found.candidates.values()):
        if term is not found.term:
            names = [name for name, fit in found.candidates.items() if fit.term is term]
            lines.append(Line(f"With {term.name if term else 'no term'} in place of "
                              f"{found.interactions}: {shape.and_list(names)}."))
    return lines


def triaxial_lines(found: Analysis) -> list[Line]:
    fit = found.triaxial
    if found.verdict.allows_triaxial:
        lines = [Line("The triaxial fit of one size:")]
    elif fit is found.simplest:
        lines = [Line("The triaxial fit of one size, which you named and the data do not allow:")]
    else:
        lines = [Line("The triaxial fit of one size is RULED OUT by the data. Do not quote these "
                      "values:")]
    for size, *ranged in zip(SIZES, fit.radii, fit.radii_minus, fit.radii_plus):
        lines.append(Line(f"{with_range(*ranged)} Ang", f"{size} radius"))
    lines += [Line(f"{positive(fit.rg, fit.rg_error)} Ang", "Rg"),
              Line(f"{positive(fit.volume, fit.volume_error)} Ang^3", "volume"),
              Line(f"{fit.reduced_chi2:.3f}", "reduced chi2")]
    return lines + prose(sentences.on_the_triaxial_fit(found))


def intensity_lines(found: Analysis) -> list[Line]:
    fit, unit = whole_curve_fit(found), found.curve.intensity_unit
    source = f"({fit.name} fit)"
    if unit:
        source += f" in {unit}"
    if not found.simplest:
        source += "; RULED OUT, do not quote"
    return [Line(f"{positive(fit.i0, fit.i0_error)} {source}", "I(0)"),
            Line(f"{plus_minus(fit.background, fit.background_error)} {source}", "background")]


def guinier_lines(found: Analysis) -> list[Line]:
    guinier = found.guinier
    if guinier is None:
        return [Line("undetermined: no Guinier range", f"Guinier {name}")
                for name in ("Rg", "I(0)")]
    rg = i0 = "undetermined: its uncertainty is larger than its value"
    if guinier.has_rg:
        rg = (f"{plus_minus(guinier.rg, guinier.rg_error)} Ang, q from {guinier.qmin:.3g} to "
              f"{guinier.qmax:.3g} 1/Ang")
    if guinier.has_i0:
        i0 = f"{plus_minus(guinier.i0, guinier.i0_error)} {found.curve.intensity_unit}".rstrip()
    if found.curve.has_slit:
        i0 += " (of the slit-smeared curve)"
    return [Line(rg, "Guinier Rg"), Line(i0, "Guinier I(0)")]


def sections(found: Analysis, request: Request) -> list[Section]:
    """The answer first, and the details after."""
    every = [Section("", request_lines(request)),
             Section("Verdict", verdict_lines(found)),
             Section("Size", size_lines(found)),
             Section("Warnings", prose(sentences.warnings(found))),
             Section("In SasView", prose(sasview.directions(found))),
             Section("Alternative model", prose(sasview.recommendation(found),
                                                sasview.rival_directions(found))),
             Section("Data", data_lines(found)),
             Section("All ellipsoids", candidate_lines(found)),
             Section("Three free radii", triaxial_lines(found)),
             Section("Intensity at q = 0", intensity_lines(found)),
             Section("Model-free analysis", guinier_lines(found))]
    return [section for section in every if section.lines]


def line_as_text(line: Line) -> str:
    text, indent = printable(line.text), INDENT
    if line.label:
        text, indent = line.label.ljust(LABEL_WIDTH) + text, " " * LABEL_WIDTH
    if line.may_wrap:
        text = textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)
    return text.replace(UNBREAKABLE, " ")


def as_text(report: list[Section]) -> str:
    blocks = []
    for section in report:
        lines = [line_as_text(line) for line in section.lines]
        if section.heading:
            lines.insert(0, f"== {section.heading} ==")
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)

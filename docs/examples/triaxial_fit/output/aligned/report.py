"""The report of a fit of aligned patterns. Scripts read the labelled lines, so their form stays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...curves import WARNING
from ...fitting.aligned.judging import AlignedAnalysis, Alignment, FittedPattern, Solution
from ...fitting.scattering.kernels import ELLIPSOID
from ...fitting.scattering.particles import SIZE_LIMITS
from ...fitting.scattering.shapes import SIZES
from ..report import Line, Section, prose, request_lines
from ..request import Request
from ..rounding import from_to, significant
from ..sasview import listed

COMMAND = "triaxial-fit-2d"
NO_DIRECTOR = "none: the order may be 0"


class LeftOut(NamedTuple):
    number: int  # in the series, from 1
    file: str
    cause: str


def name_of(found: AlignedAnalysis, index: int) -> str:
    return found.patterns[index].file or f"pattern {index + 1}"


def director(alignment: Alignment | FittedPattern) -> str:
    if alignment.director_phi is None:
        return NO_DIRECTOR
    phi = round(alignment.director_phi, 1) + 0  # adding 0 turns -0.0 into 0.0
    return f"{phi:.1f} degrees from qx"


def alignment_lines(found: AlignedAnalysis,
                    alignments: Sequence[Alignment | FittedPattern]) -> list[Line]:
    """Of a series."""
    rows = [f"  {'order':<20}{'director':<27}file"]
    rows += [f"  {from_to(*each.allowed_order):<20}{director(each):<27}{name_of(found, index)}"
             for index, each in enumerate(alignments)]
    return [Line(row, may_wrap=False, is_preformatted=True) for row in rows]


def on_the_radii(found: AlignedAnalysis) -> list[str]:
    if found.do_not_quote:
        said = [f"{WARNING}Do not quote these values, since {found.do_not_quote}. Look at the "
                "residuals: a beamstop, interactions or another kind of particle can do that."]
    else:
        said = ["These are the values to quote. They span every fit that does about as well as the "
                "best, as sorted semi-axes, weighted as Rg is."]
    for size, (low, high) in zip(SIZES, found.allowed_radii):
        ends = [end for end, is_open in (("below", low <= SIZE_LIMITS[0]),
                                         ("above", high >= SIZE_LIMITS[1])) if is_open]
        if ends:
            said.append(f"{WARNING}The {size} semi-axis is undetermined: the data set no bound "
                        f"{' or '.join(ends)}.")
    if found.error_factor > 1:
        said.append(f"{WARNING}The residuals are more than noise, in rings or in sectors. To allow "
                    f"for that, the errors are taken as {significant(found.error_factor)} times as "
                    "large.")
    assumed = {each.pattern.unit for each in found.patterns if each.pattern.unit_is_assumed}
    for unit in sorted(assumed):
        said.append(f"The unit of q was assumed to be {unit}. If it is not, give --unit.")
    return said


def on_the_tilt(found: AlignedAnalysis) -> list[str]:
    if found.tilt:
        return [f"The director was taken to lean by {found.tilt:g} degrees towards the beam, as "
                "you asked."]
    return ["The director was taken to lie across the beam, since a pattern hardly shows whether "
            "it leans along it. If it does, give --tilt."]


def answer_lines(found: AlignedAnalysis) -> list[Line]:
    lines = [Line(found.simplest_fit, "simplest fit"), Line(found.third_radius, "third radius"),
             Line(f"{', '.join(from_to(*pair) for pair in found.allowed_radii)} Ang",
                  "allowed radii"),
             Line(" or ".join(found.aligned_axis) or "none", "aligned axis")]
    if len(found.patterns) == 1:
        (only,) = found.patterns
        lines += [Line(from_to(*only.allowed_order), "allowed order"),
                  Line(director(only), "director")]
    else:
        lines += alignment_lines(found, found.patterns)
    return lines + prose(on_the_radii(found), on_the_tilt(found))


def solution_lines(found: AlignedAnalysis, solution: Solution) -> list[Line]:
    radii = ", ".join(significant(radius, 3) for radius in sorted(solution.radii))
    said = (f"This fits about as well: radii of {radii} Ang, with the "
            f"{' or '.join(solution.aligned_axis)} axis aligned")
    if len(found.patterns) > 1:
        return [Line(f"{said}."), *alignment_lines(found, solution.alignments)]
    (only,) = solution.alignments
    return [Line(f"{said}, an order of {from_to(*only.allowed_order)}, and the director "
                 f"{director(only)}.")]


def sasview_lines(found: AlignedAnalysis) -> list[Line]:
    if found.do_not_quote:
        return []
    said = ["In SasView, choose triaxial_aligned. Its radii are means by number, and c is aligned."]
    for index, each in enumerate(found.patterns):
        which = "the fitted pattern" if len(found.patterns) == 1 else name_of(found, index)
        said.append(f"These values give {which}: {listed(each.parameters, ELLIPSOID)}.")
    said.append("The contrast is arbitrary: a pattern gives only its square times the scale.")
    return prose(said)


def on_the_pattern(fitted: FittedPattern) -> list[str]:
    pattern = fitted.pattern
    return [f"{len(pattern.q)} pixels, q from {pattern.q.min():.4g} to {pattern.q.max():.4g} "
            f"1/Ang, {'Gaussian' if pattern.has_resolution else 'perfect'} resolution; a reduced "
            f"chi2 of {significant(fitted.reduced_chi2, 3)}.",
            f"The file's q is in {pattern.unit}: {pattern.unit_source}.", *pattern.notes]


def data_lines(found: AlignedAnalysis, left_out: Sequence[LeftOut]) -> list[Line]:
    said = [f"{WARNING}Left out {file}: {cause}." for _, file, cause in left_out]
    for index, each in enumerate(found.patterns):
        if len(found.patterns) == 1:
            said += on_the_pattern(each)
        else:
            said.append(f"Of {name_of(found, index)}: {' '.join(on_the_pattern(each))}")
    return prose(said)


def sections(found: AlignedAnalysis, request: Request,
             left_out: Sequence[LeftOut]) -> list[Section]:
    every = [Section("", request_lines(request, COMMAND)),
             Section("Answer", answer_lines(found)),
             Section("Other solutions", [line for each in found.other_solutions
                                         for line in solution_lines(found, each)]),
             Section("In SasView", sasview_lines(found)),
             Section("Data", data_lines(found, left_out))]
    return [section for section in every if section.lines]

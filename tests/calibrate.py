"""How often the fit is wrong, on curves whose truth is known.

    python -m tests.calibrate [SECTION ...] [--curves 200] [--seed 0]      simulated ones
    python -m tests.calibrate --measured FOLDER                            measured ones

The folder holds the curves and samples.tsv, with a row for each. Its columns are `file`; `sample`,
such as "dilute protein", "repulsion" or "attraction"; and any known `radii`, with blanks between.
"""

from __future__ import annotations

import argparse
import csv
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np

from .support import hard_cases
from .support.aligned import PARTICLES, counted_pattern
from .support.bodies import TWO_SPREADS, UNIFORM_BODIES, two_spreads, uniform_body
from .support.faults import FAULTS, faulty_curve
from .support.impostors import IMPOSTORS, impostor
from .support.interacting import SAMPLES, interacting, interacting_protein
from .support.ordinary import ORDINARY, ordinary
from .support.plugin import EXAMPLES
from .support.proteins import BODIES, protein
from .support.reference import Array
from .support.simulated import KINDS, noisy_curve, random_case, size_shape, weighted

sys.path.insert(0, str(EXAMPLES))
from triaxial_fit import BadData, Result, fit, fit_2d  # noqa: E402
from triaxial_fit.curves import Curve  # noqa: E402
from triaxial_fit.fitting.judging.answer import Answer  # noqa: E402
from triaxial_fit.fitting.judging.survivors import AS_GOOD  # noqa: E402
from triaxial_fit.fitting.scattering.shapes import CANDIDATES  # noqa: E402
from triaxial_fit.fitting.search.descent import Effort  # noqa: E402
from triaxial_fit.fitting.search.fits import lowest  # noqa: E402
from triaxial_fit.fitting.search.fitter import Fitter  # noqa: E402
from triaxial_fit.fitting.search.goodness import is_poor  # noqa: E402
from triaxial_fit.fitting.search.ranges import RangedFit  # noqa: E402
from triaxial_fit.guinier_line import guinier_range  # noqa: E402

Outcome = dict[str, float]  # by the heading of its column; NaN where it does not apply
MOST_DRAWS = 150
USUAL_CURVES = 200
CLEAR_SAMPLES = ("hard", "charged", "upturn")  # whose term one curve can show plainly
TERM_TAKEN = "a term is taken"
SIGNS = ("repulsion", "attraction")
WRONG_FRACTION = 0.2  # by volume, for a dilute sample


def worst_error(answer: Answer | None, radii: Array) -> float:
    return float(np.max(abs(answer.fit.radii / radii - 1))) if answer else np.nan


def share_in_range(found: RangedFit | None, radii: Array) -> float:
    if found is None:
        return np.nan
    return float(np.mean((found.radii - found.radii_minus < radii)
                         & (radii < found.radii + found.radii_plus)))


def is_within(value: float, ends: tuple[float, float] | None) -> bool:
    return ends is not None and bool(ends[0] <= value <= ends[1])


def allowed_span(found: Result, radii: Array) -> Outcome:
    """`radii` are the true ones, with the same second moments; or none, if they are unknown."""
    holds = is_near = holds_rg = half_width = np.nan
    if found.answer and len(radii):
        low, high = np.transpose(found.allowed_radii)
        miss = max(np.max(low / radii - 1), np.max(1 - high / radii))
        holds, is_near, half_width = miss <= 0, miss <= 0.1, np.max((high - low) / (high + low))
        if found.allowed_thickness is None:
            holds_rg = is_within(np.sqrt(radii @ radii / 5), found.allowed_rg)
    return {"all three radii allowed": holds, "or within 10 %": is_near, "Rg allowed": holds_rg,
            "half-width of the widest, %": 100 * half_width}


def interactions_of(found: Result) -> Outcome:
    return {TERM_TAKEN: bool(found.term), "`undecided`": found.interactions == "undecided"}


def ellipsoid(kind: str, random: np.random.Generator) -> Outcome:
    case = random_case(random, kind)
    found = fit(noisy_curve(random, **case), unit="1/Ang")
    truth = kind if kind in KINDS else "triaxial"
    radii = weighted(case["radii"], case["spread"])
    rg = np.sqrt(radii @ radii / 5)
    right, guinier = found.simplest if found.simplest_fit == truth else None, found.guinier
    return {"simplest fit": bool(right), "ruled out": truth not in found.verdict.possible,
            "taken for `triaxial`": found.simplest_fit == "triaxial" != truth,
            "`needed`": found.third_radius == "needed", "not random": found.verdict.misses_errors,
            "radii in range": share_in_range(right, case["radii"]),
            **interactions_of(found), **allowed_span(found, radii),
            "Rg in range": abs(right.rg - rg) < right.rg_error if right else np.nan,
            "Guinier's Rg in range": abs(guinier.rg - rg) < guinier.rg_error if guinier else np.nan}


def any_body(kind: str, random: np.random.Generator) -> Outcome:
    table, radii = (two_spreads if kind in TWO_SPREADS else uniform_body)(random, kind)
    found = fit(table, unit="1/Ang")
    span = allowed_span(found, radii)
    is_well_measured = kind == "triaxial" and table[-1, 0] * radii[0] > 6
    return {"radii are offered": bool(found.answer), **span,
            "the same beyond q R = 6, %":
                span["half-width of the widest, %"] if is_well_measured else np.nan,
            "`needed`": found.third_radius == "needed", **interactions_of(found),
            "a disperse spheroid": found.simplest_fit in ("disperse oblate", "disperse prolate")}


def may_pass(table: Array) -> bool:
    """A quick look: whether a triaxial ellipsoid fits, and the nearest spheroids do not."""
    curve = Curve(*table.T, *np.zeros((3, len(table))))
    fitter, (rg, _) = Fitter(curve), guinier_range(curve)
    best = None
    for name in ("triaxial", "disperse triaxial", "disperse prolate", "disperse oblate"):
        radii = best.weighted_radii if best else rg * np.array([0.7, 1.15, 1.8])
        kind = CANDIDATES[name]
        found = fitter.descend(kind, kind.nearest(radii, 0.1), 1, Effort(1e-3, 25))
        if best and ("triaxial" not in name and found.steps_above(best) < AS_GOOD
                     or name == "disperse triaxial" and is_poor(lowest([best, found]))):
            return False
        best = lowest([best or found, found])
    return True


def passes_for_triaxial(found: Result) -> bool:
    """By the candidates in their usual form alone."""
    close = [found.candidates[name] for name in found.verdict.close]
    return (all("triaxial" in fit.name or not fit.body.has_usual_form for fit in close)
            and found.verdict.best not in found.verdict.poor)


def other(kind: str, random: np.random.Generator) -> Outcome:
    """The first curve drawn that the eight ellipsoids alone would call triaxial, if any."""
    name, _, level = kind.partition(", on ")
    for draws_left in reversed(range(MOST_DRAWS)):
        table = impostor(random, name, *(random.uniform(*ends) for ends in IMPOSTORS[name][1]),
                         background=float(level), size=random.uniform(20, 60))
        if not draws_left or may_pass(table):
            found = fit(table, unit="1/Ang")
            dilute = fit(table, unit="1/Ang", interactions="none") if found.term else found
            passes = passes_for_triaxial(dilute)
            if passes:
                break
    return {"triaxial by ellipsoids alone": passes, "`needed`": found.third_radius == "needed",
            "its kind is named": name in found.other_particles if name in found.rivals else np.nan,
            "`approximate`": found.approximate is not None, **interactions_of(found),
            "`cylinder`": bool(found.cylinder)}


def ordinary_sample(kind: str, random: np.random.Generator) -> Outcome:
    """An answer is right if it has no term, and each radius, as Rg weights it, is within 25 %.
    Spheres must be called spheres, and be within 5 %."""
    table, sample = ordinary(random, kind)
    found = fit(table, unit="1/Ang")
    error = np.nan
    if found.answer:
        error = np.max(abs(np.sort(found.answer.fit.weighted_radii) / sample.radii - 1))
    is_near = found.simplest_fit.endswith("sphere") and error < 0.05
    is_right = not found.term and (is_near if kind == "spheres" else error < 0.25)
    of_cylinder = in_range = np.nan
    if found.cylinder and sample.model == "cylinder":
        values, errors, _ = np.transpose([found.cylinder.radius, found.cylinder.length])
        truth = np.array([sample.mean("radius"), sample.mean("length")])
        of_cylinder, in_range = max(abs(values / truth - 1)), np.mean(abs(values - truth) < errors)
    return {"right": is_right, "wrong": bool(found.term or found.answer) and not is_right,
            **interactions_of(found), "error of the worst radius, %": 100 * error,
            **allowed_span(found, sample.radii), "`cylinder`": bool(found.cylinder),
            "error of its radius or length, %": 100 * of_cylinder, "those in range": in_range}


def body(kind: str, random: np.random.Generator) -> Outcome:
    background = random.choice([0, 0.002, 0.05])
    table, radii = protein(random, kind, background)
    found = fit(table, unit="1/Ang")
    guinier, rg = found.guinier, np.sqrt(radii @ radii / 5)
    return {"`needed`": found.third_radius == "needed", "no simplest fit": not found.simplest,
            "radii are offered": bool(found.answer), **allowed_span(found, radii),
            **interactions_of(found),
            "Guinier's Rg in range": abs(guinier.rg - rg) < guinier.rg_error if guinier else np.nan}


def not_dilute(kind: str, random: np.random.Generator) -> Outcome:
    table, radii, spread = interacting(random, kind)
    found = fit(table, unit="1/Ang")
    error = worst_error(found.answer, radii)
    return {**interactions_of(found),
            "the right term": found.interactions == SAMPLES[kind] if SAMPLES[kind] else np.nan,
            "radii are offered": bool(found.answer), "within 5 %": error < 0.05,
            "error of the worst radius, %": 100 * error,
            "radii in range": share_in_range(found.simplest, radii),
            **allowed_span(found, weighted(radii, spread)),
            "`needed`": found.third_radius == "needed"}


def known_fraction(kind: str, random: np.random.Generator) -> Outcome:
    table, radii, spread = interacting(random, kind)
    found = fit(table, unit="1/Ang", volume_fraction=0.01)
    error = worst_error(found.answer, radii)
    return {"`hardsphere`": found.interactions == "hardsphere", "within 3 %": error < 0.03,
            "error of the worst radius, %": 100 * error,
            "radii in range": share_in_range(found.simplest, radii),
            **allowed_span(found, weighted(radii, spread))}


def body_not_dilute(kind: str, random: np.random.Generator) -> Outcome:
    table, radii = interacting_protein(random, kind)
    found = fit(table, unit="1/Ang")
    error = worst_error(found.answer, radii)
    return {**interactions_of(found),
            "the right term": found.interactions == SAMPLES[kind],
            "radii are offered": bool(found.answer), "within 25 %": error < 0.25,
            **allowed_span(found, radii)}


def with_a_fault(kind: str, random: np.random.Generator) -> Outcome:
    """Spheres; or spheroids that are 1.5 to 4 times as long or as wide, which are none."""
    body, _, fault = kind.partition(" with ")
    radii = np.full(3, random.uniform(30, 300))
    if body == "spheroids":
        radii[0] *= random.uniform(1.5, 4) ** random.choice([-1, 1])
        radii.sort()
    spread = random.uniform(*(0.15, 0.25) if body == "wide spheres" else (0.03, 0.14))
    table = faulty_curve(random, fault, radii, spread, noise=random.choice([0.001, 0.003, 0.01]),
                         last=random.uniform(15, 30))
    found = fit(table, unit="1/Ang")
    spheres = found.simplest if found.simplest_fit.endswith("sphere") else None
    return {"spheres": bool(spheres), "with the allowance": bool(spheres and spheres.model_error),
            "radii are offered": bool(found.answer),
            "within 2 %": worst_error(found.answer, radii) < 0.02,
            **allowed_span(found, weighted(radii, spread)),
            "`needed`": found.third_radius == "needed", **interactions_of(found)}


def quoted_span(found: Result, radii: Array) -> Outcome:
    is_quoted = bool(found.answer) and not found.do_not_quote
    return {"values to quote": is_quoted,
            **allowed_span(found, radii if is_quoted else np.empty(0))}


def thin(kind: str, random: np.random.Generator) -> Outcome:
    table, radii = hard_cases.thin_body(random, kind)
    return quoted_span(fit(table, unit="1/Ang"), radii)


def sized_spheres(kind: str, random: np.random.Generator) -> Outcome:
    table, sample = (hard_cases.crowded_spheres(random) if kind == "crowded"
                     else hard_cases.dilute_spheres(random, kind))
    found = fit(table, unit="1/Ang")
    low, high = found.allowed_mean_radius or (np.nan, np.nan)
    return {"spheres are possible": "disperse sphere" in found.verdict.possible,
            "the simplest fit": found.simplest_fit == "disperse sphere",
            "mean and spread allowed": low <= sample.mean <= high
            and is_within(sample.spread, found.allowed_spread),
            "half-width of the mean, %": 100 * (high - low) / (high + low),
            **quoted_span(found, sample.weighted_radii)}


def not_uniform(kind: str, random: np.random.Generator) -> Outcome:
    table, radii = (hard_cases.hairy_spheres(random) if kind == "hairy spheres"
                    else hard_cases.with_a_shell(random, kind))
    found = fit(table, unit="1/Ang")
    return {**quoted_span(found, radii), "Guinier's Rg": bool(found.guinier)}


def named_shell(kind: str, random: np.random.Generator) -> Outcome:
    table, radii = hard_cases.with_a_shell(random, kind)
    found = fit(table, unit="1/Ang", shape="core-shell")
    return {**quoted_span(found, radii), **interactions_of(found)}


def one_size_protein(kind: str, random: np.random.Generator) -> Outcome:
    table, radii = protein(random, kind, random.choice([0, 0.002, 0.05]))
    found = fit(table, unit="1/Ang", one_size=True)
    return {**quoted_span(found, radii), "`needed`": found.third_radius == "needed"}


def aligned(kind: str, random: np.random.Generator) -> Outcome:
    pixels, radii, order = counted_pattern(random, kind)
    found = fit_2d(pixels, unit="1/Ang")
    low, high = np.transpose(found.allowed_radii)
    return {"values to quote": not found.do_not_quote,
            "all three radii allowed": np.all((low <= radii) & (radii <= high)),
            "order allowed": is_within(order, found.patterns[0].allowed_order),
            "half-width of the widest, %": 100 * np.max((high - low) / (high + low)),
            "`needed`": found.third_radius == "needed"}


def as_one_size(path: Path, radii: Array) -> Outcome:
    holds = is_needed = np.nan
    if len(radii):
        found = fit(path, one_size=True)
        holds = quoted_span(found, radii)["all three radii allowed"]
        is_needed = found.third_radius == "needed"
    return {"allowed with `--monodisperse`": holds, "`needed` with it": is_needed}


def with_wrong_fraction(path: Path, sample: str) -> Outcome:
    """What a dilute protein gets if the user gives a volume fraction that is far too high."""
    is_contradicted = misleads = np.nan
    if sample == "dilute protein":
        found = fit(path, volume_fraction=WRONG_FRACTION)
        is_contradicted = found.unused_volume_fraction and found.interactions == "none seen"
        misleads = bool(found.answer) and not found.unused_volume_fraction
    return {f"the data contradict {WRONG_FRACTION}": is_contradicted,
            f"the radii rest on {WRONG_FRACTION}": misleads}


def overlaps_in_pairs(found: Result) -> float:
    """Whether the allowed radii overlap those from the same points, averaged in pairs."""
    if found.answer is None:
        return np.nan
    curve = found.curve
    q, intensity, variance, sigma = (
        values[:len(values) // 2 * 2].reshape(-1, 2).mean(axis=1)
        for values in (curve.q, curve.intensity, curve.error**2, curve.sigma))
    again = fit((q, intensity, np.sqrt(variance / 2), sigma), unit="1/Ang", qmin=0)
    if again.answer is None:
        return False
    low, high = np.transpose([found.allowed_radii, again.allowed_radii])
    return bool(np.all(low.max(axis=1) < high.min(axis=1)))


def described(name: str, sample: str, found: Result) -> str:
    radii = " ".join(f"{radius:.1f}" for radius in found.answer.fit.radii) if found.answer else "-"
    allowed = ", ".join(f"{low:.1f} to {high:.1f}" for low, high in found.allowed_radii or ())
    if found.do_not_quote:
        allowed += " (do not quote)"
    cells = (name, sample, found.simplest_fit, found.interactions, radii, allowed or "-")
    return "| " + " | ".join(cells) + " |"


def measured(path: Path, sample: str, radii: Array) -> tuple[str, Outcome]:
    """Rows that describe the result, also from any --qmin that it advises; and the outcome."""
    try:
        found = fit(path)
    except BadData as error:
        sys.exit(f"{path}: {error}")
    rows = [described(path.name, sample, found)]
    if found.interactions == "undecided" and (qmin := found.low_q.upturn_end):
        rows.append(described(f"{path.name} --qmin {qmin}", sample, fit(path, qmin=qmin)))
    sign = "" if found.term is None else "repulsion" if found.term_repels else "attraction"
    return "\n".join(rows), {
        **interactions_of(found),
        "the wrong sign": bool(sign) and sign != sample if sample in SIGNS else np.nan,
        "radii are offered": bool(found.answer), "`needed`": found.third_radius == "needed",
        "polydisperse": "disperse" in found.simplest_fit,
        **allowed_span(found, np.empty(0) if found.do_not_quote else radii),
        "they overlap in pairs": overlaps_in_pairs(found), **with_wrong_fraction(path, sample),
        **as_one_size(path, radii)}


# The trial; the kinds, in groups that each get a total; and the number of curves of each kind.
SECTIONS: dict[str, tuple[Callable[[str, np.random.Generator], Outcome], list[Sequence[str]], int]]
SECTIONS = {
    "bodies": (any_body, [UNIFORM_BODIES], 10),
    "two_spreads": (any_body, [TWO_SPREADS], 10),
    "ellipsoids": (ellipsoid, [KINDS], 25),
    "triaxial": (ellipsoid, [["1:2:4"], ["clear"]], 60),
    "ordinary": (ordinary_sample, [ORDINARY], 10),
    "impostors": (other, [[f"{name}, on {level}" for name in IMPOSTORS] for level in (1e-4, 0.1)],
                  5),
    "proteins": (body, [[kind] for kind in BODIES], 30),
    "interactions": (not_dilute, [CLEAR_SAMPLES, [kind for kind in SAMPLES
                                                  if kind not in CLEAR_SAMPLES]], 40),
    "faults": (with_a_fault, [[f"{body} with {fault}" for fault in FAULTS]
                              for body in ("spheres", "wide spheres", "spheroids")], 5),
    "one_percent": (known_fraction, [["1 % hard"]], 20),
    "interacting_proteins": (body_not_dilute, [[*CLEAR_SAMPLES, "sticky"]], 5),
    "thin": (thin, [hard_cases.THIN], 6),
    "sizes": (sized_spheres, [hard_cases.USUAL_SIZES, hard_cases.UNUSUAL_SIZES], 4),
    "crowded": (sized_spheres, [["crowded"]], 12),
    "not_uniform": (not_uniform, [hard_cases.SHELLS, ["hairy spheres"]], 4),
    "core_shell": (named_shell, [hard_cases.SHELLS], 4),
    "one_size": (one_size_protein, [list(BODIES)], 15),
    "aligned": (aligned, [list(PARTICLES)], 4)}


def cell(heading: str, values: Array) -> str:
    values = values[np.isfinite(values)]
    if not len(values):
        return "-"
    return (f"median {np.median(values):.1f}, worst {values.max():.1f}" if heading.endswith(", %")
            else f"{values.sum():.0f} of {len(values)}")


def trial(section: str, seed: int, kind: str, index: int) -> Outcome:
    return SECTIONS[section][0](kind, np.random.default_rng([seed, index]))


def print_counts(groups: list[Sequence[str]], kinds: list[str], outcomes: list[Outcome]) -> None:
    """A row for each kind, and a total for each group of several."""
    headings = list(outcomes[0])
    values = np.array([list(outcome.values()) for outcome in outcomes], dtype=float)
    print("\n| truth | " + " | ".join(headings) + " |\n" + "|---" * (1 + len(headings)) + "|")
    for group in groups:
        rows = {kind: [kind] for kind in group} | ({"all": group} if len(group) > 1 else {})
        for name, members in rows.items():
            cells = map(cell, headings, values[np.isin(kinds, members)].T)
            print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


def calibrate_measured(folder: Path) -> None:
    with open(folder / "samples.tsv", newline="", encoding="utf-8-sig") as file:
        samples = list(csv.DictReader(file, delimiter="\t"))
    paths = [folder / sample["file"] for sample in samples]
    kinds = [sample["sample"] for sample in samples]
    radii = [np.sort(np.array((sample.get("radii") or "").split(), dtype=float))
             for sample in samples]
    with ProcessPoolExecutor() as pool:
        rows, outcomes = zip(*pool.map(measured, paths, kinds, radii))
    print("| file | sample | simplest fit | interactions | radii | allowed |\n" + "|---" * 6 + "|")
    print("\n".join(rows))
    print_counts([list(dict.fromkeys(kinds))], kinds, list(outcomes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    parser.add_argument("--curves", type=int, default=USUAL_CURVES,
                        help="over the eight kinds of ellipsoid; the other sections in proportion")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--measured", type=Path, metavar="FOLDER",
                        help="fit these curves; then only the sections that are named follow")
    options = parser.parse_args()
    if options.measured:
        calibrate_measured(options.measured)
        if not options.sections:
            return
    # Every model is compiled once, before the workers need it.
    size_shape()
    for kind in SAMPLES:
        interacting(np.random.default_rng(0), kind)
    for form, (_, *ranges) in IMPOSTORS.values():
        form(np.ones(1), *np.mean(ranges, axis=1))
    for section in options.sections or SECTIONS:
        _, groups, curves = SECTIONS[section]
        each = int(np.ceil(curves * options.curves / USUAL_CURVES))
        kinds = [kind for group in groups for kind in group] * each
        with ProcessPoolExecutor() as pool:
            outcomes = list(pool.map(partial(trial, section, options.seed), kinds, count()))
        print_counts(groups, kinds, outcomes)


if __name__ == "__main__":
    main()

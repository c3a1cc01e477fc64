"""What the report says about interactions."""

from __future__ import annotations

from ..fitting.analysis import UNDECIDED, Analysis
from ..fitting.scattering.kernels import unit_of
from ..fitting.scattering.terms import HARD, VOLUME_FRACTION, Term
from .rounding import significant, with_range


def term_unit(found: Analysis, term: Term, name: str) -> str:
    return found.curve.intensity_unit if name == "amplitude" else unit_of(term.model, name)


def term_values(found: Analysis, term: Term) -> list[str]:
    """Each parameter with its range."""
    shown = []
    for name, ranged in found.interaction_parameters.items():
        value = f"{ranged.value:g} (held)" if name in term.held else with_range(*ranged)
        shown.append(f"{name} {value} {term_unit(found, term, name)}".rstrip())
        if name in found.at_limits:
            shown[-1] += " (at its limit)"
    if found.answer is None:
        shown.append("RULED OUT, do not quote")
    return shown


def cause(found: Analysis, term: Term) -> str:
    """By the sign of the fitted S(q), which a term's name does not tell."""
    if term.is_upturn:
        return "an upturn from aggregates or larger particles"
    if term.name == HARD.name:
        return "repulsion between hard particles"
    return f"{'repulsion' if found.term_repels else 'attraction'} between the particles"


def low_q_misfit(found: Analysis) -> str:
    """What a curve that no term fits does at low q, and what can cause that."""
    upturn_end, peak = found.low_q
    if upturn_end is not None:
        qmin = f"{upturn_end:g}"
        way_out = f"give --qmin {qmin} to leave the upturn out."
        if peak is None:
            return (f"The curve turns up below q = {qmin} 1/Ang, as aggregates, larger particles "
                    f"or stray scattering can make it, and no term fits that: {way_out}")
        return (f"The curve has a peak near q = {significant(peak)} 1/Ang, as from repulsion "
                f"between the particles, and an upturn ahead of it, and no one term fits both: "
                f"{way_out}")
    if peak is not None:
        return (f"The curve rises to a peak near q = {significant(peak)} 1/Ang that no term fits, "
                "as strong repulsion, the onset of order or too much subtracted beam can make it: "
                "check the first points, and measure a dilute sample."
                + ("" if found.options.shape else ' For spheres, try --shape "disperse sphere".'))
    return ("At low q the curve falls unlike that of any ellipsoid, with or without a term, as it "
            "can for a flexible, branched or core-shell particle, a mixture, or interacting "
            "particles: a second concentration would tell which."
            + ("" if found.options.shape or found.do_not_quote
               else " For a micelle, give --shape core-shell."))


def explanation(found: Analysis) -> list[str]:
    if found.interactions == UNDECIDED:
        return [low_q_misfit(found)]
    term = found.term
    if term is None:
        return []
    # Hard particles at a held volume fraction are assumed too: the data did not choose them.
    is_assumed = found.term_was_named or not term.free
    why = "as you asked" if found.term_was_named else "at the volume fraction that you gave"
    if found.answer is None:
        why = why if is_assumed else "since it comes nearest"
        return [f"The fits use {term.name}, {why}. No ellipsoid fits with it, so no radii are "
                "offered."]

    results = "the radii, Rg and I(0)" if found.simplest else "the radii"
    if is_assumed:
        said = [f"The fits assume {term.name}, {why}, and correct {results} for "
                f"{cause(found, term)}."]
    else:
        said = [f"The fits allow for {cause(found, term)}, and correct {results} for it."]
    if term.is_upturn:
        said.append(f"The upturn is a power law, with its amplitude at q = {found.curve.q[0]:.4g} "
                    "1/Ang.")
    if "charge" in found.interaction_parameters:
        said.append("The charge and the salt are effective values: this term fits any soft "
                    "repulsion, also between neutral particles.")
    if found.do_not_quote and found.low_q.upturn_end is not None:
        said.append(low_q_misfit(found))
    return said


def unseen(found: Analysis) -> list[str]:
    """What one curve cannot rule out, if it lies beyond the allowed radii."""
    longest = found.longest_at_one_percent
    if longest is None or found.one_percent_is_allowed:
        return []
    if found.do_not_quote or found.unused_volume_fraction:
        return []
    return ["They assume no interaction: hard particles at 1 % by volume would have a longest "
            f"radius of {significant(longest, 3)} Ang, so give --volume-fraction if you know it."]


def on_the_given_fraction(found: Analysis) -> list[str]:
    term = found.term
    if term and VOLUME_FRACTION in term.held and (found.answer is None or found.do_not_quote):
        return ["The volume fraction that you gave may be why no ellipsoid fits. Check it, or "
                "leave it out."]
    if not found.unused_volume_fraction:
        return []
    if found.interactions == UNDECIDED:
        return ["No structure factor fits with the volume fraction that you gave, so it was not "
                "used. Check it, or leave it out."]
    if term and term.is_upturn:
        return ["The upturn fits far better than any structure factor at the volume fraction that "
                "you gave, so that was not used. Check it, or leave the upturn out with --qmin."]
    return ["The data contradict the volume fraction that you gave: a dilute sample fits far "
            "better, so it was not used. For 1 % by volume, give 0.01."]


def warnings(found: Analysis) -> list[str]:
    said = on_the_given_fraction(found)
    term = found.term
    if term is None:
        return said
    if found.term_was_named:
        said.append(f"Only {term.name} was tried, and a wrong term can give very wrong radii. "
                    "Leave out --interactions to test all the terms.")
    if found.answer is None:
        return said
    for name in found.at_limits:
        said.append(f"The term's {name} rests at the limit of its range, so it is not determined: "
                    "do not quote it.")
    if found.cautions.is_like_a_beamstop:
        said.append("The fitted volume fraction is very low. A beamstop's shadow, or too much "
                    "subtracted background, also bends the first points down. Try --qmin.")
    if found.cautions.term_has_a_rival:
        said.append("A dilute particle of another kind fits about as well or better, so the "
                    "interactions are not certain. A second concentration would tell.")
    return said

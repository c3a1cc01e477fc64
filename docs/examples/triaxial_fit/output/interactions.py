"""What the report says about interactions."""

from __future__ import annotations

from ..fitting.analysis import NONE_SEEN, Analysis
from ..fitting.terms import EXCLUDED_VOLUME_MODE, VOLUME_FRACTION, Term
from .rounding import significant, value_to, with_range

PLUGIN, DISPERSE_PLUGIN = "triaxial_exact", "triaxial_size_shape"  # as the manual installs them
# Repulsion at a lower volume fraction than this only bends the first points down.
LIKE_A_BEAMSTOP = 1e-3


def unit_of(found: Analysis, term: Term, name: str) -> str:
    if name == "amplitude":
        return found.curve.intensity_unit
    return next((parameter.unit for parameter in term.free if parameter.name == name), "")


def term_values(found: Analysis, term: Term) -> list[str]:
    """Each parameter with its range."""
    shown = []
    for name, ranged in found.interaction_parameters.items():
        value = f"{ranged.value:g} (held)" if name in term.held else with_range(*ranged)
        shown.append(f"{name} {value} {unit_of(found, term, name)}".rstrip())
    if found.answer is None:
        shown.append("RULED OUT, do not quote")
    return shown


def sasview_model(found: Analysis) -> str | None:
    """The model that computes the answer, by the names that the manual gives the plugins."""
    fit = found.answer
    if fit is None:
        return None
    plugin = DISPERSE_PLUGIN if fit.spread else PLUGIN
    if fit.term is None:
        return plugin
    return f"{plugin}+{fit.term.model}" if fit.term.is_upturn else f"{plugin}@{fit.term.model}"


def explanation(found: Analysis) -> list[str]:
    term = found.triaxial.term
    if term is None:
        return []
    # Hard particles at a held volume fraction are assumed too: the data did not choose them.
    is_assumed = found.term_was_named or not term.free
    if found.answer is None and is_assumed:
        return [f"The fits assume {term.cause}, as you asked. No ellipsoid fits with {term.name}, "
                "so no radii are offered."]
    if found.answer is None:
        return [f"The likely cause is {term.cause}. But no ellipsoid fits even with {term.name}, "
                "so no radii are offered. Measure a dilute, purified sample."]

    results = "the radii, Rg and I(0)" if found.simplest else "the radii"
    if is_assumed:
        said = [f"The fits assume {term.cause}, as you asked. If that is right, {results} are the "
                "particle's own."]
    else:
        said = [f"The fits allow for {term.cause}, so {results} are the particle's own."]
    if term.is_upturn:
        said.append(f"The upturn is a power law, with its amplitude at q = {found.curve.q[0]:.4g} "
                    f"1/Ang. In SasView, make {sasview_model(found)} with Add/Multiply Models.")
    else:
        said.append(f"In SasView, choose {sasview_model(found)}: that model and structure factor, "
                    f"with the beta approximation and radius_effective_mode "
                    f"{EXCLUDED_VOLUME_MODE}.")
    if others := [f"{name}={value:g}" for name, value in term.held.items()
                  if name != VOLUME_FRACTION]:
        said[-1] += f" The fit holds {' and '.join(others)}."
    return said


def unseen(found: Analysis) -> list[str]:
    """What one curve cannot rule out."""
    if found.interactions != NONE_SEEN:
        return []
    way_out = "give --volume-fraction if you know it."
    longest = found.longest_at_one_percent
    if longest is None:
        return [f"The ranges assume no interaction. One curve cannot show a weak one: {way_out}"]
    if found.simplest:
        radius = value_to(longest, min(found.simplest.radii_minus[2], found.simplest.radii_plus[2]))
    else:
        radius = significant(longest, 3)
    return ["The ranges assume no interaction: hard particles at 1 % by volume would have a "
            f"longest radius of {radius} Ang, so {way_out}"]


def warnings(found: Analysis) -> list[str]:
    term = found.triaxial.term
    if term is None:
        return []
    said = []
    if found.term_was_named:
        said.append(f"Only {term.name} was tried, and a wrong term can give very wrong radii. "
                    "Leave out --interactions to test all the terms.")
    if term.name == "hayter_msa" and VOLUME_FRACTION not in term.held:
        if found.interaction_parameters[VOLUME_FRACTION].value < LIKE_A_BEAMSTOP:
            said.append("The fitted volume fraction is very low. A beamstop's shadow, or too much "
                        "subtracted background, also bends the first points down. Try --qmin.")
    if term.name == "stickyhardsphere" and found.answer:
        said.append("The radii rest on a very short-ranged attraction. If it has a longer range, "
                    "they can be off by tens of per cent. Measure a dilute sample too.")
    if found.other_particles and term.free:
        said.append("A dilute particle of another kind fits about as well or better, so the "
                    "interactions are not certain. A second concentration would tell.")
    if found.unused_volume_fraction:
        said.append("The upturn fits far better than any structure factor, so the volume fraction "
                    "that you gave was not used.")
    return said

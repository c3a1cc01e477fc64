"""Each threshold of the verdict, on made-up fits that lie just to either side of it.

The numbers are written out, so that a change to a constant fails here.
"""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from triaxial_fit.curves import BadData, Curve
from triaxial_fit.fitting.aligned import goodness as pattern_goodness
from triaxial_fit.fitting.aligned.forms import Form, PatternFit
from triaxial_fit.fitting.aligned.judging import round_alternatives
from triaxial_fit.fitting.judging import allowed, inexact, terms
from triaxial_fit.fitting.judging.answer import APPROXIMATE, Answer, cylinder_of, why_not_to_quote
from triaxial_fit.fitting.judging.cautions import is_like_a_beamstop
from triaxial_fit.fitting.judging.guinier import Guinier, bends, end_of_upturn, guinier
from triaxial_fit.fitting.judging.survivors import Comparison, Survivors, within_limits
from triaxial_fit.fitting.judging.verdict import (
    doubts,
    is_a_real_particle,
    judge,
    require_a_particle,
    third_radius,
    unphysical_feature,
)
from triaxial_fit.fitting.scattering.distributions import GAUSSIAN
from triaxial_fit.fitting.scattering.rivals import RIVALS
from triaxial_fit.fitting.scattering.shapes import CANDIDATES, EQUATORIAL, POLAR, SEPARATELY
from triaxial_fit.fitting.scattering.terms import HARD, TERMS
from triaxial_fit.fitting.search import forms, goodness, low_q, rival_fits
from triaxial_fit.fitting.search.fits import Fit
from triaxial_fit.fitting.search.fitter import Fitter
from triaxial_fit.fitting.search.points import spike_of
from triaxial_fit.fitting.search.pool import Pool
from triaxial_fit.fitting.search.ranges import Ranged, resting_at_limits

from ..support import reference

POINTS = 1000


def flat_curve(points=POINTS, last=0.3, error=0.01):
    q = np.linspace(last / points, last, points)
    return Curve(q, np.ones(points), np.full(points, error), 0 * q, 0 * q, 0 * q)


CURVE = flat_curve()
FITTER = Fitter(CURVE)


def made_up(name, chi2, spread=0.1, points=POINTS, **fields):
    """Its curve is the flat one itself, whatever its chi2 says."""
    if name in RIVALS:
        kind, x = RIVALS[name], RIVALS[name].start(20, RIVALS[name].shape_starts[0])
    else:
        kind = CANDIDATES[name]
        x = kind.nearest(np.array([20, 30, 50]), spread)
        if kind.varies:
            x[-1] = spread**2
    return replace(Fit(kind, x, 0, 1.0, 0.0, 0.0, np.ones(points), chi2, True), **fields)


def survivors(*fits, fitter=FITTER):
    return Survivors(Pool(fitter, fits, 1))


def verdict(*fits):
    return judge(survivors(*fits))


@pytest.mark.parametrize(("best", "step"), [(500, 1), (1.5 * 995, 1.5)])
@pytest.mark.parametrize(("steps", "simplest"), [(8.9, "prolate"), (9.1, "triaxial")])
def test_about_as_well_is_nine_steps(best, step, steps, simplest):
    found = verdict(made_up("triaxial", best), made_up("prolate", best + steps * step),
                    made_up("chain", best + steps * step))
    assert found.possible[0] == simplest and bool(found.rivals) == (simplest == "prolate")


@pytest.mark.parametrize(("spread", "steps", "is_uneven"), [
    (0.149, 8.9, True), (0.151, 8.9, False), (0.149, 9.1, False)])
def test_an_uneven_surface_is_a_spread_below_15_per_cent(spread, steps, is_uneven):
    spheroid = made_up("disperse prolate", 900 + steps, spread)
    assert inexact.is_an_uneven_body(spheroid, survivors(made_up("triaxial", 900))) == is_uneven


@pytest.mark.parametrize(("reduced", "possible"), [(1.99, ("triaxial",)), (2.01, ())])
def test_a_poor_fit_has_a_reduced_chi2_above_two(reduced, possible):
    assert verdict(made_up("triaxial", reduced * 995)).possible == possible


@pytest.mark.parametrize(("chance", "is_poor"), [(1.1e-3, False), (0.9e-3, True)])
def test_few_points_are_poor_only_beyond_chance(chance, is_poor):
    assert goodness.is_poor(made_up("triaxial", stats.chi2.isf(chance, 7),
                                    points=12)) == is_poor


@pytest.mark.parametrize(("ellipsoid", "rival", "beaten"), [
    (1100, 997 * 1100 / (997 + 24.9), False), (1100, 997 * 1100 / (997 + 25.1), True),
    (stats.chi2.isf(0.051, 995), 900, False), (stats.chi2.isf(0.049, 995), 900, True),
    (800, 401, False), (800, 399, True)])
def test_a_rival_beats_an_ellipsoid(ellipsoid, rival, beaten):
    fit = made_up("chain", rival, points=POINTS + 1)  # so that it has 997 degrees of freedom
    found = verdict(made_up("triaxial", ellipsoid), fit)
    assert found.beaten == beaten and bool(found.possible) != beaten


@pytest.mark.parametrize(("spread", "other", "is_unphysical"), [
    (0.994, 0.9, False), (0.996, 0.51, True), (0.996, 0.49, False)])
def test_a_polydispersity_at_its_limit(spread, other, is_unphysical):
    found = verdict(made_up("disperse sphere", 900, spread), made_up("disperse oblate", 901, other))
    assert bool(found.unphysical) == is_unphysical


@pytest.mark.parametrize(("shortest", "is_unphysical"), [(1.009, True), (1.011, False)])
def test_a_radius_at_its_limit(shortest, is_unphysical):
    q = np.linspace(0.02, 1.1, 30)
    exact = reference.intensity(q, (0.2, 8, 20))
    fitter = Fitter(Curve(q, exact, 1e-3 * exact, 0 * q, 0 * q, 0 * q))
    fit = fitter.at(CANDIDATES["triaxial"], np.log([shortest, 8, 20]), 0)
    assert bool(unphysical_feature(fitter, replace(fit, chi2=0))) == is_unphysical


@pytest.mark.parametrize(("kratky", "thinness", "is_open"), [
    (0.99, 5.9, False), (1.01, 5.9, True), (0.99, 6.1, True)])
def test_an_open_particle(kratky, thinness, is_open):
    fit = made_up("triaxial", 900, x=np.log([5, 30, 60]), intensity=np.array([0.1 + kratky / 16]))
    assert inexact.is_open(replace(CURVE, intensity=0.1 * CURVE.intensity),
                           Pool(FITTER, (), 5 * thinness), fit) == is_open


@pytest.mark.parametrize(("change", "shows"), [
    (1.49, True), (1.51, False), (1 / 1.49, True), (1 / 1.51, False)])
def test_the_approximate_fit_must_have_about_the_rg_that_set_its_range(change, shows):
    fit = made_up("triaxial", 900)
    assert is_a_real_particle(Pool(FITTER, (fit,), fit.rg / change)) == shows


@pytest.mark.parametrize(("share", "first"), [(0.049, 1), (0.051, 2)])
def test_guiniers_line_starts_where_an_upturn_is_faint(share, first):
    upturn = np.pad([0.5, share], (0, POINTS - 2))
    assert end_of_upturn(CURVE, made_up("sphere", 900, upturn=0.5), upturn) == CURVE.q[first]


@pytest.mark.parametrize(("misfit", "is_hopeless"), [(0.28, False), (0.29, True)])
def test_other_forms_are_not_sought_for_a_curve_that_is_far_off(misfit, is_hopeless):
    """With 20 % of I added to each error, a misfit of 28.3 % is a reduced chi2 of 2."""
    fit = made_up("sphere", 9e5, intensity=np.full(POINTS, 1 + misfit))
    assert forms.is_hopeless(FITTER, fit) == is_hopeless


@pytest.mark.parametrize(("first", "whole", "ellipsoid", "searches"), [
    (19.9, 90, 5, 2), (20.1, 90, 5, 1), (5, 19.9, 19.9, 2), (5, 20.1, 20.1, 1), (5, 54.9, 50, 1),
    (5, 55.1, 50, 2)])
def test_a_hopeless_rival_is_sought_on_the_first_part_alone(monkeypatch, first, whole, ellipsoid,
                                                            searches):
    calls, fitter = [], Fitter(CURVE)

    def search(*arguments):
        calls.append(arguments)
        return made_up("chain", first * 996)

    monkeypatch.setattr(rival_fits, "search", search)
    monkeypatch.setattr(fitter, "rough", lambda *arguments: made_up("chain", whole * 996))
    rival_fits.search_unless_hopeless(fitter, RIVALS["chain"], 1000,
                                      made_up("oblate", ellipsoid * 996))
    assert len(calls) == searches


@pytest.mark.parametrize(("start", "points", "is_found"), [
    (0.99, 50, True), (1.01, 50, False), (0.3, 5, True), (0.3, 4, False)])
def test_a_guinier_range_starts_early_and_has_five_points(start, points, is_found):
    x = np.append(np.linspace(start, 1.29, points), np.linspace(1.4, 3, 5))
    exact = np.exp(-x**2 / 3)
    line = guinier(Curve(x / 30, exact, 0.01 * exact, 0 * x, 0 * x, 0 * x), None)
    assert line.rg == pytest.approx(30) if is_found else line is None


@pytest.mark.parametrize(("height", "model_error", "term", "looks", "margin"), [
    (0, 0, None, 1, 0.03), (1, 0, None, 1, 0.1), (1, 0.03, None, 1, 0.03), (0, 0, HARD, 1, 0.05),
    (0, 0, HARD.holding(0.1), 1, 0.03), (0, 0, None, 2, 0.05)])
def test_the_margin_of_the_allowed_radii(height, model_error, term, looks, margin):
    fit = in_form(made_up("triaxial", 900, intensity=wave(height)), term=term)
    assert allowed.margin_for([survivors(fit, fitter=Fitter(CURVE, model_error))] * looks) == margin


@pytest.mark.parametrize(("spread", "flatness"), [(0.1, 0.28284), (0.31, 0.87681), (0.33, 0.9)])
def test_an_elliptic_section_in_place_of_a_spread(spread, flatness):
    fit = in_form(made_up("disperse prolate", 900, spread), varies=(EQUATORIAL,))
    ((a, b, *_),) = allowed.with_elliptic_section(replace(fit, x=np.array([2, 6, spread**2])))
    assert (b * b - a * a) / (b * b + a * a) == pytest.approx(flatness, rel=1e-4)


@pytest.mark.parametrize("step", [1, 4, 3000])
def test_a_body_counts_until_chi2_has_risen_by_four_steps(step):
    q = np.linspace(0.01, 0.1, 50)
    exact = reference.sphere_amplitude(40 * q) ** 2 + 0.01
    fitter = Fitter(Curve(q, exact, 0.01 * exact, 0 * q, 0 * q, 0 * q))
    fit = fitter.at(CANDIDATES["sphere"], np.log([40]), 0)
    look = Survivors(Pool(fitter, (fit,), 1, least_step=step))
    shortest, _, _ = allowed.allowed_by([look], fit, False).allowed_radii
    for end in np.divide(shortest, [0.97, 1.03]):
        rise = fitter.at(fit.body, np.log([end]), 0).chi2
        if step > 1000:
            assert rise == pytest.approx(4 * step, 0.15)
        else:  # an end within half a per cent is not sought
            assert rise < 4.6 * step and end == pytest.approx(40, 0.005)


@pytest.mark.parametrize(("reduced", "points", "rg_ratio", "rg_error", "reason"), [
    (1.99, POINTS, 1.049, 0, ""), (2.01, POINTS, 1, 0, "the ellipsoid misses even these points"),
    (2.5, 12, 1, 0, ""), (1, POINTS, 1.051, 0, "they disagree with Guinier's Rg"),
    (1, POINTS, 1, 0.99, ""), (1, POINTS, 1, 1.01, "the curve has no Guinier range")])
def test_when_approximate_radii_must_not_be_quoted(reduced, points, rg_ratio, rg_error, reason):
    fit = made_up("triaxial", reduced * (points - 5), points=points)
    line = Guinier(rg_ratio * fit.rg, rg_error * fit.rg, 1, 0.1, 0, 1)
    assert why_not_to_quote(CURVE, Answer(APPROXIMATE, fit, 0, True), line, False) == reason
    assert why_not_to_quote(CURVE, Answer(fit.name, fit, 0, False), line, False) == ""


def off_by(reduced):
    """A curve with this reduced chi2, if 3 % of I is added to CURVE's errors."""
    return np.full(POINTS, 1 + np.sqrt(reduced * 0.996 * (0.03**2 + 0.01**2)))


@pytest.mark.parametrize(("reduced", "is_quoted"), [(2.9, True), (3.1, False)])
def test_a_named_shape_must_not_be_far_off(reduced, is_quoted):
    answer = Answer("oblate", made_up("oblate", 900, intensity=off_by(reduced)), 0, False)
    assert (why_not_to_quote(CURVE, answer, None, True) == "") == is_quoted


@pytest.mark.parametrize(("reduced", "count"), [(2.9, 1), (3.1, 0)])
def test_bodies_that_are_far_off_do_not_widen_the_allowed_radii(reduced, count):
    fit = made_up("oblate", 9e4, intensity=off_by(reduced))
    assert len(allowed.bodies_of(survivors(fit))) == count


@pytest.mark.parametrize(("chi2", "rg", "counts"), [(4999, 0.81, True), (5001, 1, False),
                                                    (4999, 0.79, False)])
def test_a_shell_that_misses_counts_if_it_halves_chi2_and_keeps_rg(chi2, rg, counts):
    fit = made_up("core-shell sphere", chi2)
    assert allowed.comes_nearer(fit, made_up("oblate", 1e4), fit.rg / rg) == counts


@pytest.mark.parametrize(("ratio", "is_hollow"), [(1.39, False), (1.41, True)])
def test_the_invariant_shows_a_hollow(ratio, is_hollow):
    assert inexact.is_hollow(CURVE, ratio, terms.Choice(())) == is_hollow


@pytest.mark.parametrize(("height", "spike"), [(11.8, None), (12.2, 50)])
def test_a_spike_is_twelve_times_the_noise(height, spike):
    """The least noise is 0.1 % of I, and a point has 6/sqrt(70) of its own weight in that."""
    curve = flat_curve(100)
    curve.intensity[50] += 1e-3 * height * 70**0.5 / 6
    assert spike_of(curve) == spike


@pytest.mark.parametrize(("fraction", "expected"), [(0.9e-3, True), (1.1e-3, False)])
def test_repulsion_that_a_beamstop_can_imitate(fraction, expected):
    fit = made_up("sphere", 900, body=replace(CANDIDATES["sphere"], term=TERMS["hayter_msa"]),
                  x=np.log([20, fraction, 10, 0.01]))
    assert is_like_a_beamstop(fit) == expected


def test_shapes_of_as_many_parameters_tie():
    fits = made_up("oblate", 902), made_up("prolate", 901), made_up("triaxial", 900)
    assert (verdict(*fits).possible[0], verdict(*fits).ties) == ("prolate", ("oblate",))
    assert verdict(made_up("sphere", 903), *fits).ties == ()


def in_form(fit, **form):
    return replace(fit, body=replace(fit.body, **form))


@pytest.mark.parametrize(("usual", "other", "is_taken"), [
    (8.9, 0, False), (9.1, 0, True), (30, 8.9, True), (30, 9.1, False)])
def test_another_form_is_taken_if_the_data_allow_it_and_not_the_usual_one(usual, other, is_taken):
    gaussian = in_form(made_up("disperse sphere", 900 + other), distribution=GAUSSIAN)
    found = survivors(made_up("disperse sphere", 900 + usual), made_up("triaxial", 900), gaussian)
    assert (found.shown("disperse sphere") is gaussian) == is_taken


@pytest.mark.parametrize(("steps", "distribution"), [(8.9, "schulz"), (9.1, "gaussian")])
def test_of_the_other_forms_schulzs_comes_first(steps, distribution):
    schulz = in_form(made_up("disperse prolate", 900 + steps), varies=(POLAR,))
    gaussian = in_form(replace(schulz, chi2=900), distribution=GAUSSIAN)
    found = survivors(made_up("disperse prolate", 990), gaussian, schulz)
    assert found.shown("disperse prolate").distribution == distribution


@pytest.mark.parametrize(("steps", "count"), [(8.9, 1), (9.1, 2)])
def test_a_second_spread_has_to_be_needed(steps, count):
    one = in_form(made_up("disperse prolate", 900 + steps), varies=(POLAR,))
    two = replace(in_form(one, varies=SEPARATELY), x=np.append(one.x, 0.001), chi2=900)
    found = survivors(made_up("disperse prolate", 990), two, one)
    assert len(found.shown("disperse prolate").spreads) == count


def test_the_usual_form_wins_a_tie():
    other = in_form(made_up("disperse prolate", 900), varies=(POLAR,))
    found = verdict(other, made_up("disperse oblate", 905))
    assert (found.possible[0], found.ties) == ("disperse oblate", ("disperse prolate",))


@pytest.mark.parametrize(("spread", "is_kept"), [(0.494, True), (0.496, False)])
def test_another_form_must_not_rest_at_its_limit(spread, is_kept):
    fit = in_form(made_up("disperse sphere", 900, spread), distribution=GAUSSIAN)
    assert within_limits([fit]) == [fit] * is_kept


@pytest.mark.parametrize(("steps", "is_as_good"), [(8.9, True), (9.1, False)])
def test_a_cylinder_that_does_as_well_rules_out_a_term(steps, is_as_good):
    cylinder = made_up("cylinder", 900 + steps)
    assert terms.explains_better(cylinder, made_up("triaxial", 900)) == is_as_good


@pytest.mark.parametrize(("steps", "follows"), [(8.9, False), (9.1, True)])
def test_a_cylinder_is_the_answer_only_if_no_other_rival_does_as_well(steps, follows):
    found = verdict(made_up("triaxial", 3000), made_up("cylinder", 900),
                    made_up("chain", 900 + steps))
    assert found.has_a_body == follows


@pytest.mark.parametrize(("spread", "is_determined"), [(0.494, True), (0.496, False)])
def test_a_cylinders_mean_length_needs_a_spread_inside_its_limit(spread, is_determined):
    fit = made_up("cylinder", 30, points=30, x=np.array([3, 2, 0.01, spread**2]))
    radius, length = cylinder_of(Fitter(flat_curve(30)), fit, 1)
    assert np.isfinite(radius.error) and np.isfinite(length.error) == is_determined


def ranged(background=0.0, bounded=True, term=None):
    return SimpleNamespace(term=term, background=background, background_error=1.0,
                           bounded=np.array([True, True, bounded]))


def wave(height):
    """A fit whose residuals are constant over each of 40 blocks, with alternating signs."""
    return 1 + 0.01 * height * np.repeat(np.tile([1, -1], 20), POINTS // 40)


@pytest.mark.parametrize(("fit", "simplest", "expected"), [
    ({}, ranged(background=-2.9), ()), ({}, ranged(background=-3.1), ("background",)),
    ({}, ranged(bounded=False), ("unbounded",)), ({}, ranged(term=HARD), ("interaction",)),
    ({"intensity": wave(1)}, ranged(), ("residuals",))])
def test_each_doubt_leaves_the_third_radius_undecided(fit, simplest, expected):
    found = verdict(made_up("triaxial", 900, **fit))
    assert doubts(found, simplest) == expected
    assert third_radius(found, expected) == ("undecided" if expected else "needed")


@pytest.mark.parametrize(("chance", "is_systematic"), [(1.2e-4, False), (0.8e-4, True)])
def test_residuals_are_not_random_beyond_a_chance_of_one_in_ten_thousand(chance, is_systematic):
    # Eight residuals allow only pairs. Each pair has the same mean, and no scatter.
    residuals = np.full(8, np.sqrt(stats.f.isf(chance, 4, 4) / 2))
    assert goodness.is_systematic(residuals) == is_systematic


def test_a_fault_that_blocks_share_widens_the_step():
    shared = made_up("triaxial", 1000, intensity=wave(1))
    assert goodness.step_of(CURVE, shared) == pytest.approx(POINTS / 40)
    noise = 1 + 0.01 * np.random.default_rng(0).normal(size=POINTS)
    assert goodness.step_of(CURVE, made_up("triaxial", 900, intensity=noise)) == 1


@pytest.mark.parametrize(("chance", "is_widened"), [(1.1e-3, False), (0.9e-3, True)])
def test_so_does_a_slighter_one_in_a_fit_that_misses_the_errors(chance, is_widened):
    fit = made_up("triaxial", stats.chi2.isf(chance, 995), intensity=wave(0.27))
    assert not goodness.is_systematic(fit.misfit(CURVE))
    assert goodness.step_of(CURVE, fit) == pytest.approx(25 * 0.27**2 if is_widened else fit.step)


def test_one_step_serves_the_whole_comparison():
    """That of the best fit, whatever the residuals of another are."""
    best, other = made_up("triaxial", 900), made_up("disperse sphere", 910, intensity=wave(1))
    assert verdict(best, other).possible == ("triaxial",)
    best, other = replace(best, intensity=wave(1)), made_up("disperse sphere", 1100)
    assert verdict(best, other).possible[0] == "disperse sphere"


@pytest.mark.parametrize(("fraction", "is_weak"), [(0.02, True), (0.021, False)])
def test_a_weak_known_interaction(fraction, is_weak):
    assert HARD.holding(fraction).is_weak_and_known == is_weak


@pytest.mark.parametrize(("share", "matters"), [(0.099, False), (0.101, True)])
def test_a_term_must_change_the_curve_by_a_tenth(share, matters):
    kind = replace(CANDIDATES["sphere"], term=TERMS["upturn"])
    fit = made_up("sphere", 900, body=kind, x=np.array([3.0, 3.0]), upturn=share)
    assert terms.term_matters(Fitter(CURVE), fit, made_up("sphere", 900)) == matters


@pytest.mark.parametrize(("cancellation", "explains"), [(0.24, True), (0.26, False)])
def test_a_shell_that_can_imitate_repulsion_is_no_sign_of_a_dilute_sample(cancellation, explains):
    body = replace(RIVALS["core-shell sphere"], cancellation_of=lambda *shape: cancellation)
    rival = made_up("core-shell sphere", 800, body=body)
    assert terms.explains_better(rival, made_up("triaxial", 900)) == explains


@pytest.mark.parametrize(("points", "share"), [(400, 0.01), (1600, 0.02)])
def test_the_model_error_at_low_q(points, share):
    assert low_q.term_test_error(flat_curve(points)) == pytest.approx(share)


@pytest.mark.parametrize("gain", [17.9, 18.1])
def test_a_particle_must_do_better_than_a_flat_line(gain):
    fits = Pool(Fitter(replace(CURVE, intensity=wave(1))), (made_up("triaxial", POINTS - gain),), 1)
    if gain > 18:
        assert require_a_particle(fits) is None
    else:
        with pytest.raises(BadData, match="flat background"):
            require_a_particle(fits)


@pytest.mark.parametrize(("reduced", "spread", "reach", "are_shown"), [
    (2.9, 0.149, 9.2, True), (3.1, 0.149, 9.2, False), (2.9, 0.151, 9.2, False),
    (2.9, 0.149, 9.0, False)])
def test_the_second_look_needs_fringes_and_a_near_fit(reduced, spread, reach, are_shown):
    fit = made_up("disperse sphere", reduced * 996, spread, intensity=off_by(reduced))
    assert second_look_shows(fit, last=reach / fit.radii[0]) == are_shown


def second_look_shows(spheres, *others, last=1):
    curve = flat_curve(last=last)
    return inexact.shows_spheres(survivors(spheres, fitter=Fitter(curve, 0.03)), spheres,
                                 Pool(Fitter(curve), others, 1))


@pytest.mark.parametrize(("reduced", "other", "are_shown"), [
    (2.9, None, True), (2.9, "cylinder", False), (2.9, "prolate", False)])
def test_what_counts_against_the_second_looks_spheres(reduced, other, are_shown):
    """The other fit is far better by the second look's errors."""
    fit = made_up("disperse sphere", reduced * 996, intensity=off_by(reduced))
    assert second_look_shows(fit, *([made_up(other, 900)] if other else [])) == are_shown


@pytest.mark.parametrize(("steps", "spread", "may_be_round"), [
    (24.9, 0, True), (25.1, 0, False), (99, 0.213, True), (99, 0.211, False)])
def test_an_elliptic_section_of_aligned_particles_has_to_be_proved(steps, spread, may_be_round):
    """Radii of 1 : 2 are like a spread of 21.2 %."""
    best, other = (PatternFit(Form(is_round, ("size_spread",)), np.append(logs, spread**2),
                              np.ones(1), np.ones(1), [np.sqrt([chi2])])
                   for is_round, logs,
                   chi2 in ((False, np.log([1, 2, 9]), 0), (True, [0, 2], steps)))
    assert round_alternatives([best, other], Comparison(best, 1)) == [other] * may_be_round


@pytest.mark.parametrize(("square", "is_far_off"), [(1.3, False), (1.4, True)])
def test_a_ring_of_a_pattern_is_far_off(square, is_far_off):
    """Its median square is over three times that of random residuals. Dead cells do not count."""
    cells = SimpleNamespace(ring=np.zeros(POINTS, int), q=CURVE.q, error=CURVE.error,
                            intensity=0 * CURVE.q)
    misfit = np.where(np.arange(POINTS) < 100, 50, square**0.5)
    assert bool(pattern_goodness.far_off_ring(cells, misfit)) == is_far_off


@pytest.mark.parametrize(("chance", "is_widened"), [(1.1e-3, False), (0.9e-3, True)])
def test_a_misfit_that_a_ring_shares_widens_the_step(chance, is_widened):
    cells = SimpleNamespace(ring=np.zeros(36, int), sector=np.arange(36))
    square = stats.chi2.isf(chance, 1)
    steps = pattern_goodness.steps_of_blocks(cells, np.full(36, np.sqrt(square / 36)))
    assert steps == pytest.approx([square] * is_widened)


@pytest.mark.parametrize(("share", "minus", "resting"), [
    (0.009, np.inf, ("volfraction",)), (0.011, np.inf, ()), (0.009, 0.001, ())])
def test_a_parameter_rests_at_its_limit(share, minus, resting):
    fit = made_up("sphere", 900, body=replace(CANDIDATES["sphere"], term=HARD),
                  x=np.array([3, 0.74 * share]))
    assert resting_at_limits(fit, {"volfraction": Ranged(0.74 * share, minus, 0.1)}) == resting


@pytest.mark.parametrize(("bend", "is_bent"), [(0.019, False), (0.021, True)])
def test_guiniers_points_must_lie_on_a_line(bend, is_bent):
    x = np.linspace(0.001, 1, 200)
    parabola = np.polynomial.Legendre.basis(2)(2 * x - 1)
    intensity = np.exp(-x / 2 + bend * parabola / parabola.std())
    assert bends(Curve(np.sqrt(x), intensity, 0.01 * intensity, 0 * x, 0 * x, 0 * x)) == is_bent


@pytest.mark.parametrize(("last", "rg", "unit", "in_doubt"), [
    (1.21, 9.8, "1/nm", True), (1.21, 10.2, "1/Ang", True), (1.19, 9.8, "1/Ang", False),
    (1.19, 5.9, "1/Ang", True), (1.19, 6.1, "1/Ang", False), (3.9, 20, "1/Ang", True),
    (4.1, 20, "1/nm", True)])
def test_the_assumed_unit(read, last, rg, unit, in_doubt):
    q = np.geomspace(0.01, last, 100)
    curve = read("\n".join(f"{x} {np.exp(-(x * rg) ** 2 / 3) + 1e-6} 1e-3" for x in q))
    assert (curve.unit, curve.unit_in_doubt) == (unit, in_doubt)

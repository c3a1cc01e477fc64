"""Generate the tables at the top of each kernel.

    python -m tests.tables      rewrites them in triaxial_ellipsoid.c and triaxial_core_shell.c

docs/method.md defines each function. Every polynomial interpolates its
function at Chebyshev points, in 40-digit arithmetic.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mpmath import mp

Number = Any  # an mpmath real or complex number

ROOT = Path(__file__).resolve().parents[1]
BEGIN = "// Begin generated tables: python -m tests.tables\n"
END = "// End generated tables.\n"


@dataclass(frozen=True)
class Design:
    """Ranges and numbers of terms for one precision."""

    digits: int  # printed
    gap: int  # GAP in the kernel
    ticks: int  # around the circle; a power of two
    tick_bits: int  # in TICK_HEAD
    sphere: int
    rod: int
    sheet_near: int
    sheet_far: int
    wave: int
    pair_error: float  # allowed to the midpoint rule
    ends: tuple[tuple[int, int], ...]  # (clearance, terms); terms is even


DOUBLE = Design(
    digits=17, gap=6, ticks=64, tick_bits=24, sphere=7, rod=24, sheet_near=16,
    sheet_far=12, wave=13, pair_error=1e-13,
    ends=((6, 40), (7, 34), (9, 24), (11, 20), (13, 16), (18, 12), (21, 10), (28, 8), (45, 6),
          (120, 4), (1000, 2)),
)
SINGLE = Design(
    digits=9, gap=3, ticks=16, tick_bits=8, sphere=4, rod=12, sheet_near=8,
    sheet_far=8, wave=8, pair_error=5e-8,
    ends=((3, 24), (6, 12), (12, 8), (80, 4)),
)

LANES = 4  # of a vector build
MOST_NODES = 32  # in half of a Gauss rule, for the core and shell
MAX_STEPS = 64  # of any loop that stops on convergence. Valid input needs fewer than 60.

# The integrand of end_waves has a multiple pole at x = 0, which tests the derivatives of
# the fit. Those are poor at the edge of its range, so the range is this much wider.
END_MARGIN = {1: 1.1, 2: 1.25}


def fit(f: Callable[[Number], Number], low: Number, high: Number, terms: int) -> list[Number]:
    """Coefficients, constant first, of the polynomial that interpolates f."""
    low, high = mp.mpf(low), mp.mpf(high)
    xs = [(low + high + (high - low) * node) / 2 for node in midpoints(terms)]
    values = [f(x) for x in xs]
    with mp.workdps(100):
        powers = mp.matrix([[x**k for k in range(terms)] for x in xs])
        return list(mp.lu_solve(powers, values))


def midpoints(count: int) -> list[Number]:
    """Cosines of the midpoints of equal parts of (0, pi)."""
    return [mp.cospi((j + mp.mpf(0.5)) / count) for j in range(count)]


def distance_moment(power: int, k: int) -> Number:
    """The mean of r^k, where Phi^power is the mean of sin(x r)/(x r)."""
    if power == 1:
        return mp.mpf(3) / (k + 3)
    return 72 * mp.mpf(2) ** k / ((k + 3) * (k + 4) * (k + 6))


def power_series(coefficient: Callable[[int], Number], z: Number) -> Number:
    """Sum (-z)^n coefficient(n), with spare digits for terms as large as exp(2 sqrt z)."""
    y = int(mp.sqrt(z))
    with mp.workdps(mp.dps + y):
        return mp.fsum((-z) ** n * coefficient(n) for n in range(4 * y + 50))


def rod(power: int, z: Number) -> Number:
    """W(z): the integral of f(z + v^2) over v > 0, for f = Phi^power."""
    return mp.pi / 2 * power_series(
        lambda n: distance_moment(power, 2 * n - 1) / (2**n * mp.factorial(n)) ** 2, z)


def sheet(power: int, z: Number) -> Number:
    """G(z)/sqrt(z), G being the integral of f(z - v^2) over 0 < v < sqrt(z)."""
    return power_series(lambda n: distance_moment(power, 2 * n) / mp.fac2(2 * n + 1) ** 2, z)


def wave(power: int, y: Number) -> Number:
    """H(y) exp(-i power y), by the path of steepest descent x = y + i u^2."""
    def integrand(u: Number) -> Number:
        x = mp.mpc(y, u * u)
        amplitude = -3 * (x + 1j) / x**2 if power == 1 else 4.5 * (x + 1j) ** 2 / x**5
        return amplitude * mp.exp(-power * u * u) * 2j / mp.sqrt(1j * (x + y))
    return mp.quad(integrand, [0, 2, 5, 10], method="gauss-legendre")


def sheet_far(power: int, t: Number) -> Number:
    """y (G - Im H) at t = 1/y^2, less the logarithmic terms that the kernel adds."""
    y = 1 / mp.sqrt(t)
    smooth = sheet(power, 1 / t) / t - y * mp.im(wave(power, y) * mp.expj(power * y))
    return smooth if power == 1 else smooth + t * (36 + 27 * t) / 32 * mp.log(t)


def end_weights(frequency: int, clearance: int, terms: int) -> list[Number]:
    """Stand-ins for k!/frequency^(k+1) that sum the series of 1/(1 - u t) for small real u."""
    def transform(u: Number) -> Number:
        z = 1j * frequency / u
        value = z * mp.exp(z) * mp.e1(z) / frequency
        return value.real + value.imag  # the even and the odd part
    reach = mp.mpf(END_MARGIN[frequency]) / clearance
    # The kernel's turns by -i leave a factor (-i)^terms, which the sign undoes.
    return [(-1) ** (k // 2 + terms // 2) * c
            for k, c in enumerate(fit(transform, -reach, reach, terms))]


def pair_widths(design: Design) -> list[Number]:
    """Widths w up to which 2, 4, 6... midpoints integrate exp(i w cos): J_2n(w) is the error."""
    widths: list[Number] = []
    while not widths or widths[-1] < design.gap:
        order = 4 * (len(widths) + 1)
        widths.append(2 * mp.root(design.pair_error * mp.factorial(order), order))
    return widths


def table(name: str, columns: Sequence[Sequence[Number]], digits: int) -> str:
    """A C array of the columns, interleaved."""
    texts = [f"{float(x):.{digits - 1}e}," for row in zip(*columns) for x in row]
    lines = ["    " + " ".join(texts[k:k + 4]) for k in range(0, len(texts), 4)]
    return "\n".join([f"constant double {name}[] = {{", *lines, "};"])


def tables_for(design: Design) -> str:
    """The definitions and tables of one precision."""
    gap, digits = mp.mpf(design.gap), design.digits

    def both(f: Callable[[int, Number], Number], low: Number, high: Number,
             terms: int) -> list[list[Number]]:
        return [fit(lambda x: f(1, x), low, high, terms), fit(lambda x: f(2, x), low, high, terms)]

    tick = 2 * mp.pi / design.ticks
    tick_head = mp.fadd(tick, 0, prec=design.tick_bits)
    tick_sine = [mp.sinpi(mp.mpf(2 * k) / design.ticks) for k in range(design.ticks * 5 // 4)]
    reach = (0.52 * tick) ** 2  # rounding can pick the second nearest tick
    sine = [fit(lambda z: mp.sinc(mp.sqrt(z)), 0, reach, 4),
            fit(lambda z: mp.cos(mp.sqrt(z)), 0, reach, 4)]
    sphere = fit(lambda z: mp.hyp0f1(2.5, -z / 4), 0, 1, design.sphere)
    waves = both(lambda p, t: wave(p, 1 / t) * t ** (0.5 - 2 * p), 0, 1 / gap, design.wave)
    widths = pair_widths(design)
    most_nodes = LANES * math.ceil(2 * len(widths) / LANES)  # a vector build fills its lanes
    nodes = [x for count in range(2, most_nodes + 1, 2) for x in midpoints(count)]
    weights = [[w for end in design.ends for w in end_weights(frequency, *end)]
               for frequency in (1, 2)]
    clearances, terms = zip(*design.ends)
    return "\n".join([
        f"#define GAP {design.gap}.0",
        f"#define TICKS {design.ticks}",
        f"#define TICK_HEAD {mp.nstr(tick_head, 30)}",
        f"#define TICK_TAIL ({float(tick - tick_head):.{digits - 1}e})",
        f"#define SPHERE_TERMS {design.sphere}",
        f"#define ROD_TERMS {design.rod}",
        f"#define SHEET_NEAR_TERMS {design.sheet_near}",
        f"#define SHEET_FAR_TERMS {design.sheet_far}",
        f"#define WAVE_TERMS {design.wave}",
        f"#define PAIR_RULES {len(widths)}",
        f"#define END_RULES {len(design.ends)}",
        table("TICK_SINE", [tick_sine], digits),
        table("SINE", sine, digits),
        table("SPHERE", [sphere], digits),
        table("ROD", both(lambda p, u: rod(p, 2 * gap**2 * (1 + u)), -1, 1, design.rod), digits),
        table("SHEET_NEAR", both(lambda p, u: sheet(p, gap**2 * (1 + u) / 2), -1, 1,
                                 design.sheet_near), digits),
        table("SHEET_FAR", both(sheet_far, 0, 1 / gap**2, design.sheet_far), digits),
        table("WAVE", [[part(c) for c in column] for column in waves for part in (mp.re, mp.im)],
              digits),
        table("PAIR_WIDTH", [widths], 3),
        table("PAIR_NODE", [nodes], digits),
        f"constant double END_CLEARANCE[] = {{{', '.join(f'{c}.0' for c in clearances)}}};",
        f"constant int END_START[] = "
        f"{{{', '.join(str(sum(terms[:k])) for k in range(len(terms) + 1))}}};",
        table("END_WEIGHT", weights, digits),
    ])


def turn_tables() -> str:
    """The tables of a vector build, which is in double precision."""
    turn = {"TURN_SPHERE": lambda z: mp.hyp0f1(2.5, -mp.pi**2 * z / 4),
            "TURN_COSINE": lambda z: 3 * mp.cospi(mp.sqrt(z)) / (mp.pi**2 * (0.25 - z))}
    return "\n".join(table(name, [fit(f, 0, 0.25, 8)], DOUBLE.digits) for name, f in turn.items())


def centre_table() -> str:
    """For series_about_centre in lanes. Term n is made of the three before it, the newest first.
    Each has a factor for Phi's derivative, Phi^2's and the moment, and 0 for the fourth lane."""
    factors = []
    for n in map(mp.mpf, range(3, MAX_STEPS)):
        divisor = n * (n * n - 0.25)
        factors += [-(2 * n + 1), -(4 * n + 3), (n - 0.5) ** 2 / divisor, 0,
                    0, -(n + 1) * (4 * n - 2), -(n - 1) / divisor, 0,
                    0, -8 * (n - 1), 1 / divisor, 0]
    return table("CENTRE", [factors], DOUBLE.digits)


def fractions() -> str:
    """Tables for both precisions, which spare the recurrences their divisions."""
    steps = [mp.mpf(n) for n in range(1, MAX_STEPS + 1)]
    moment = [[f(n) / (n * (n * n - 0.25)) for n in steps]
              for f in (lambda n: (n - 0.5) ** 2, lambda n: n - 1, lambda n: 1)]
    return "\n".join([f"#define MAX_STEPS {MAX_STEPS}",
                      table("ONE_OVER", [[0, *(1 / n for n in steps)]], DOUBLE.digits),
                      table("MOMENT", moment, DOUBLE.digits)])


def main_tables() -> str:
    return (f"#if FLOAT_SIZE > 4\n{tables_for(DOUBLE)}\n#else\n{tables_for(SINGLE)}\n#endif\n"
            f"{fractions()}\n#ifdef VECTOR_BUILD\n{turn_tables()}\n{centre_table()}\n#endif\n")


def half_gauss_rule(count: int) -> list[tuple[Number, Number]]:
    """The positive nodes of Gauss and Legendre's rule with twice as many, and their weights."""
    order, rule = 2 * count, []
    for k in range(count):
        node = mp.findroot(lambda u: mp.legendre(order, u), mp.cospi((k + 0.75) / (order + 0.5)),
                           solver="newton")
        rule.append((node, 2 * (1 - node**2) / (order * mp.legendre(order - 1, node)) ** 2))
    return rule


def core_shell_tables() -> str:
    half_turn = {"HALF_TURN_SPHERE": lambda z: mp.hyp0f1(2.5, -mp.pi**2 * z / 4),
                 "HALF_TURN_COSINE": lambda z: 3 * mp.cospi(mp.sqrt(z)) / mp.pi**2}
    nodes, weights = zip(*(pair for count in range(LANES, MOST_NODES + 1, LANES)
                           for pair in half_gauss_rule(count)))
    return "\n".join([
        f"#define LANES {LANES}", f"#define MOST_NODES {MOST_NODES}",
        *(table(name, [fit(f, 0, 0.25, 9)], DOUBLE.digits) for name, f in half_turn.items()),
        table("GAUSS_NODE", [nodes], DOUBLE.digits),
        table("GAUSS_WEIGHT", [weights], DOUBLE.digits),
        ""])


KERNELS = {ROOT / "triaxial_ellipsoid.c": main_tables,
           ROOT / "docs/examples/triaxial_core_shell.c": core_shell_tables}


def regenerate(kernel: Path) -> str:
    """Its source with the tables made anew."""
    head, rest = kernel.read_text(encoding="ascii").split(BEGIN)
    _, tail = rest.split(END)
    with mp.workdps(40):
        return head + BEGIN + KERNELS[kernel]() + END + tail


if __name__ == "__main__":
    for path in KERNELS:
        path.write_text(regenerate(path))

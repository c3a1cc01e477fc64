"""Draw the manual's figures into this folder.

    python -m docs.figures.draw [NAME ...] [--old FOLDER]

sasview.png is the one exception: tests/support/sasview_session.py takes it in SasView.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from importlib.resources import files
from itertools import permutations, product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from scipy.spatial.transform import Rotation

from tests import benchmark
from tests.support import aligned, cases, plugin
from tests.support.manual import block_with
from tests.support.plugin import curve, load, shape

sys.path.insert(0, str(plugin.EXAMPLES))
from triaxial_fit import fit, fit_2d  # noqa: E402
from triaxial_fit.cli.command_2d import demo_pattern  # noqa: E402

HERE = Path(__file__).parent
AXIS_COLOURS = ("#c0392b", "#1e8449", "#1f5fa8")
REGIME_COLOURS = {"series_about_centre": "#ececec", "rod_part": "#f6ddc0", "sheet_part": "#d5ebd5",
                  "porod_part": "#d6e4f0"}
RADII = np.array([30.0, 60.0, 120.0])
Q_LABEL, I_LABEL = "q (1/Å)", "I (1/cm)"


def canvas(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def save(figure: Figure, name: str) -> None:
    figure.savefig(HERE / f"{name}.png", dpi=100)


def scene(figure: Figure, *position: int, reach: float = 120, view: tuple[float, float] = (0, 0),
          zoom: float = 1.3) -> Any:
    """A 3D plot with qx to the right and qy up. View (0, 0) looks at the detector's face."""
    plot = figure.add_subplot(*position, projection="3d", proj_type="ortho", computed_zorder=False)
    plot.view_init(*view, vertical_axis="y")
    plot.set(xlim=(-reach, reach), ylim=(-reach, reach), zlim=(-reach, reach))
    plot.set_box_aspect((1, 1, 1), zoom=zoom)
    plot.set_axis_off()
    return plot


def particle(plot: Any, angles: tuple[float, float, float], labels: Any = "abc",
             stretch: float = 1.0) -> None:
    """The ellipsoid at (theta, phi, psi), with its semi-axes."""
    theta, phi, psi = angles
    axes = Rotation.from_euler("ZYZ", [phi, theta, psi], degrees=True).as_matrix() * RADII
    u, v = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(0, np.pi, 25))
    points = np.tensordot(axes, [np.sin(v) * np.cos(u), np.sin(v) * np.sin(u), np.cos(v)], 1)
    plot.plot_surface(*points, color="#e8dcc0", alpha=0.5, linewidth=0)
    plot.plot_wireframe(*points, color="0.55", linewidth=0.4, rstride=4, cstride=6)
    for axis, colour, label in zip(axes.T, AXIS_COLOURS, labels):
        plot.plot(*np.outer(axis, [0, stretch]), color=colour, linewidth=2)
        plot.text(*axis * (stretch + 16 / np.linalg.norm(axis)), label, color=colour, size=12,
                  ha="center", va="center", weight="bold")


def pattern(plot: Any, reach: float, low: float, **pars: float) -> Any:
    qx, qy = np.meshgrid(*[np.linspace(-reach, reach, 300)] * 2)
    values = curve(load(), qx.ravel(), qy.ravel(), background=1e-3, **pars).reshape(qx.shape)
    return plot.imshow(values, extent=(-reach, reach) * 2, origin="lower", norm="log", vmin=low)


def geometry(options: argparse.Namespace) -> None:
    figure = canvas(4.5, 4.5)
    particle(scene(figure, 1, 1, 1, view=(20, -48), zoom=1.7), (0, 0, 0), ("Ra", "Rb", "Rc"))
    save(figure, "geometry")


def angles(options: argparse.Namespace) -> None:
    """The three turns in the order in which they apply, each with the arc that an axis sweeps."""
    figure = canvas(9, 8)
    steps = (("start: c along the beam", (0, 0, 0), None), ("psi = 50°, about c", (0, 0, 50), 2),
             ("theta = 65°, towards qx", (65, 0, 50), 0),
             ("phi = 60°, about the beam", (65, 60, 50), 1))
    for k, (title, turned, moved) in enumerate(steps):
        plot = scene(figure, 2, 2, k + 1, reach=210, view=(22, -142), zoom=1.4)
        corners = 95 * np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]])
        plot.plot(*corners, 260, color="0.4", linewidth=1)
        for end, label in (((95, 0, 260), "qx"), ((0, 95, 260), "qy")):
            plot.plot(*zip((0, 0, 260), end), color="0.4", linewidth=1)
            plot.text(end[0] * 1.2, end[1] * 1.15, end[2], label, ha="center")
        plot.plot([0, 0], [0, 0], [-200, 260], color="0.2", linewidth=1, linestyle="--")
        plot.text(0, -35, -200, "beam", ha="center")
        plot.text(0, -140, 260, "detector", ha="center")
        particle(plot, turned, stretch=1.25)
        if moved is not None:
            path = np.tile(turned, (30, 1)).astype(float)
            path[:, moved] *= np.linspace(0, 1, 30)
            tip = (0, 75, 0) if moved == 2 else (0, 0, 150)
            arc = Rotation.from_euler("ZYZ", path[:, [1, 0, 2]], degrees=True).apply(tip)
            plot.plot(*arc.T, color="#d68910", linewidth=2.5)
        plot.set_title(title)
    save(figure, "angles")


def gallery(options: argparse.Namespace) -> None:
    figure = canvas(9, 7)
    figure.supxlabel("qx to the right and qy up, in 1/Å; the beam comes out of the page", size=10)
    for k, turned in enumerate([(0, 0, 0), (0, 0, 45), (90, 0, 0), (90, 0, 90), (90, 45, 0),
                                (50, 120, 30)]):
        view = scene(figure, 3, 4, 2 * k + 1, zoom=1.5)
        particle(view, turned)
        view.set_title("theta {}, phi {}, psi {}".format(*turned), size=10)
        plot = figure.add_subplot(3, 4, 2 * k + 2, xticks=(-0.1, 0, 0.1), yticks=(-0.1, 0, 0.1))
        pattern(plot, 0.15, 1e-2, **shape(list(RADII)),
                **dict(zip(("theta", "phi", "psi"), turned)))
    save(figure, "gallery")


def defaults(options: argparse.Namespace) -> None:
    figure = canvas(9, 3.6)
    left, right = figure.subplots(1, 2)
    q = np.geomspace(1e-3, 1, 600)
    left.loglog(q, curve(load(), q, background=1e-3))
    left.set(xlabel=Q_LABEL, ylabel=I_LABEL)
    figure.colorbar(pattern(right, 0.3, 1e-3), label=I_LABEL)
    right.set(xlabel="qx (1/Å)", ylabel="qy (1/Å)")
    save(figure, "defaults")


def orders(options: argparse.Namespace) -> None:
    figure, (qx, qy) = canvas(10, 2.5), aligned.detector(300, 0.15)
    plots = figure.subplots(1, 5, sharex=True, sharey=True)
    for plot, order in zip(plots, (-0.45, 0, 0.4, 0.8, 0.97)):
        values = curve(aligned.aligned(), qx, qy, **shape((30, 30, 300)), order=order)
        image = plot.imshow(values.reshape(300, -1), extent=(-0.15, 0.15) * 2, origin="lower",
                            norm="log", vmin=1e-2, vmax=1e3)
        plot.set(title=f"order {order:g}", xlabel="qx (1/Å)")
    plots[0].set(ylabel="qy (1/Å)")
    figure.colorbar(image, ax=plots, label=I_LABEL, shrink=0.8)
    save(figure, "orders")


def average(options: argparse.Namespace) -> None:
    q = np.geomspace(1e-3, 1, 70)
    line, points = curve(load(), q), plugin.averaged_pattern(load(), q, (20, 400, 10), 30)
    figure = canvas(6, 4.6)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    top.loglog(q, line, label="1D")
    top.loglog(q, points, "o", markersize=4, fillstyle="none", label="2D, averaged over directions")
    top.set(ylabel=I_LABEL)
    top.legend()
    bottom.plot(q, line / points - 1, ".")
    bottom.set(xlabel=Q_LABEL, ylabel="relative difference")
    save(figure, "average")


def speed(options: argparse.Namespace) -> None:
    reaches = np.geomspace(0.1, 1e6, 57)
    results = benchmark.sweep(reaches)
    figure = canvas(8, 2.6)
    for plot, values, title in zip(figure.subplots(1, 2), (results[:, 2:], results[:, :2]),
                                   ("Relative error", "Time per q (µs)")):
        plot.loglog(reaches, np.maximum(values, 1e-16), ".-", label=("this model", "built-in"))
        plot.set(xlabel="q × longest radius", title=title)
        plot.grid(color="0.92")
    plot.legend()
    save(figure, "speed")


def functions(small: bool, close_below: bool, close_above: bool) -> list[str]:
    """What the kernel's orientation_average calls, branch for branch."""
    if close_below and close_above:
        return ["series_about_centre"]
    if small:
        parts = ["rod_part" if close_below else "sheet_part"]
    else:
        parts = ["porod_part", "pair_wave A, B" if close_below else "end_waves A"]
    if not close_below:
        parts.append("pair_wave B, C" if close_above else "end_waves B")
    if not close_above:
        parts.append("end_waves C")
    return parts


def regimes(options: argparse.Namespace) -> None:
    """The cases of orientation_average in double precision, at two values of A."""
    (gap,), (origin,) = (cases.constants(name, "double") for name in ("GAP", "ORIGIN_LIMIT"))
    figure = canvas(9, 4.5)
    for plot, small in zip(figure.subplots(1, 2, sharey=True), (True, False)):
        for close in product((True, False), repeat=2):
            parts, corner = functions(small, *close), np.where(close, 0, gap)
            plot.add_patch(Rectangle(tuple(corner), gap, gap, edgecolor="0.3",
                                     facecolor=REGIME_COLOURS[parts[0]]))
            plot.text(*corner + (gap / 2, 0.6 * gap), "\n+ ".join(parts), ha="center", va="center",
                      family="monospace", size=9)
        if small:
            plot.fill([0, origin - 1, 0], [0, 0, origin - 1], facecolor="white", edgecolor="0.3")
            plot.annotate("series_about_origin", (0.8, 0.6), (1.3, 2.1), family="monospace",
                          size=9, arrowprops={"arrowstyle": "->"})
        ticks = (0, gap, 2 * gap), ("0", "GAP", "…")
        plot.set(xlim=(0, 2 * gap), ylim=(0, 2 * gap), xlabel="B − A", ylabel="C − B" * small,
                 title="A < GAP (drawn for A = 1)" if small else "A ≥ GAP")
        plot.set_xticks(*ticks)
        plot.set_yticks(*ticks)
    save(figure, "regimes")


def built_in(options: argparse.Namespace) -> None:
    """Its error, for the worst of the six ways to assign the radii."""
    if not options.old:
        print("built_in is not drawn: no --old")
        return
    rivals = {"1.1.0": load("c-double", benchmark.BUILT_IN),
              "1.0.12": benchmark.old_built_in(options.old)}
    families = {"needle 1 : 1.2 : k": lambda k: (1, 1.2, k),
                "ribbon 1 : √k : k": lambda k: (1, k**0.5, k),
                "disc 1 : 0.85 k : k": lambda k: (1, 0.85 * k, k)}
    reaches, ratios = np.geomspace(10, 1e4, 90), np.geomspace(1.5, 1e3, 30)
    colours = ListedColormap(["white", "#d6e4f0", "#f0a050", "#a02020"])
    figure = canvas(10, 5.6)
    plots = figure.subplots(2, 3, sharex=True, sharey=True)
    for row, (version, rival) in zip(plots, rivals.items()):
        for plot, (family, radii) in zip(row, families.items()):
            errors = np.array([
                np.max([abs(curve(rival, reaches / k, **shape(order))
                            / curve(load(), reaches / k, **shape(order)) - 1)
                        for order in permutations(radii(k))], axis=0) for k in ratios])
            image = plot.pcolormesh(reaches, ratios, 100 * errors, cmap=colours,
                                    norm=BoundaryNorm([0.1, 1, 10], 4, extend="both"))
            plot.set(xscale="log", yscale="log", title=f"{version}: {family}")
            first = reaches[np.any(errors > 0.01, axis=0)][0]
            print(f"{version}, {family}: over 1 % from qR = {first:.0f}; worst {errors.max():.0%}")
    figure.colorbar(image, ax=plots, label="error of the built-in model (%)")
    figure.supxlabel("q × longest radius")
    figure.supylabel("k = longest / shortest radius")
    save(figure, "built_in")


def examples(options: argparse.Namespace) -> None:
    """The pictures that the examples make themselves."""
    environment = {**os.environ, "PYTHONPATH": plugin.PATHS}
    for script in ("micelles.py", "oriented.py"):
        subprocess.run([sys.executable, plugin.EXAMPLES / script], cwd=HERE, env=environment,
                       check=True)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "bumps", plugin.EXAMPLES / "posterior.py", "--batch",
                        "--fit=dream", "--burn=300", "--samples=10000", "--seed=1",
                        f"--export={folder}"], env=environment, check=True)
        shutil.copy(Path(folder, "posterior-corr.png"), HERE / "corner.png")


def fits(options: argparse.Namespace) -> None:
    """The plots of the manual's fits."""
    samples = Path(str(files("sasdata") / "example_data/1d_data"))
    results: dict[str, Any] = {
        "fit": fit(samples / "conalbumin.txt", qmin=0.015),
        "sds": fit(samples / "hSDS_D2O_2p0_percent.xml"),
        "aligned": fit_2d(demo_pattern(), unit="1/Ang")}
    for name, result in results.items():
        result.figure().savefig(HERE / f"{name}.png", dpi=130)
    commands, _ = block_with("core-shell.png")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["bash", "-ec", commands.replace("triaxial-fit", " ".join(plugin.FIT))],
                       cwd=folder, env={**os.environ, "PYTHONPATH": plugin.PATHS}, check=True)
        shutil.copy(Path(folder, "core-shell.png"), HERE)


def main() -> None:
    figures = {draw.__name__: draw for draw in (
        geometry, angles, gallery, defaults, orders, average, speed, regimes, built_in, examples,
        fits)}
    parser = argparse.ArgumentParser(description="Draw the manual's figures.")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(figures)}; default: all")
    parser.add_argument("--old", type=Path, help="a folder that holds sasmodels 1.0.12")
    options = parser.parse_args()
    if unknown := set(options.names) - set(figures):
        parser.error(f"no such figure: {', '.join(unknown)}")
    for name in options.names or figures:
        figures[name](options)


if __name__ == "__main__":
    main()

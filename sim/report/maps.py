"""Heat maps over a plan of the terminal, with the water at the bottom."""

from collections.abc import Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import FuncNorm, LinearSegmentedColormap, Normalize, PowerNorm, to_rgba
from matplotlib.figure import Figure

from layouts.terminal.parts import Block, Point, QuayCrane, Ship, Terminal
from sim.analysis.heat import Heat
from sim.analysis.hotspots import Hotspot
from sim.report.style import FAINT, INK, WIDTH_IN, new_figure, short, theme
from sim.trace.run import Run

LONGEST_STRIP_M = 600  # a longer quay is cut into strips, one above another
YARD_SHOWN_M = 22
TALLEST_IN = 6.8
MAP_WIDTH_IN = WIDTH_IN - 1.5
NAME_PT = 8.5
LETTER_IN = 0.6 * NAME_PT / 72


def heat_figure(
    run: Run, heat: Heat, peak: float, spots: Sequence[Hotspot] = (), is_difference: bool = False
) -> Figure:
    """A heat map with the `spots` numbered. `peak` is the top of the scale, so that several runs can share one."""
    terminal = run.terminal
    strips = ceil(terminal.quay_length_m / LONGEST_STRIP_M)
    strip_m = terminal.quay_length_m / strips
    south_m = min(ship.y_m - ship.beam_m / 2 for ship in terminal.ships) - 4
    north_m = max(block.stacks_y_m for block in terminal.blocks) + YARD_SHOWN_M
    strip_in = min(MAP_WIDTH_IN * (north_m - south_m) / strip_m, TALLEST_IN)
    figure = new_figure(strips * (strip_in + 0.35) + 0.3)
    figure.set_layout_engine("compressed")
    panels = figure.subplots(strips, squeeze=False)[:, 0]
    colours, scale = _shading(heat, peak or 1, is_difference)
    for index, axes in enumerate(panels):
        west_m, east_m = index * strip_m, (index + 1) * strip_m
        _draw_plan(axes, run, west_m, east_m)
        values = np.ma.masked_inside(heat.values, -1e-9, 1e-9)
        image = axes.imshow(
            values, colours, scale, origin="lower", extent=heat.extent_m, interpolation="none", zorder=3
        )
        _number_spots(axes, spots, west_m, east_m)
        axes.set(xlim=(west_m, east_m), ylim=(south_m, north_m), ylabel="From the quay edge (m)")
        axes.spines[:].set_visible(False)
    panels[-1].set_xlabel("Along the quay (m)")
    title = f"Change in {heat.title.lower()}" if is_difference else heat.title
    bar = figure.colorbar(
        image, ax=list(panels), label=f"{title} ({heat.unit})", shrink=0.6 / strips**0.5, aspect=28, pad=0.02
    )
    bar.outline.set_visible(False)  # type: ignore[operator]
    return figure


def _shading(heat: Heat, peak: float, is_difference: bool) -> tuple[LinearSegmentedColormap, Normalize]:
    """A few cells hold most of the time. On a linear scale the rest would all look empty."""
    if is_difference:
        ramp = [*theme()["heat_less"][:0:-1], to_rgba("white", 0), *theme()["heat_more"][1:]]
        root = (lambda value: np.sign(value) * np.abs(value) ** 0.5, lambda level: level * np.abs(level))
        return LinearSegmentedColormap.from_list(heat.title, ramp), FuncNorm(root, -peak, peak)
    ramp = theme()["heat_blocked" if heat.unit == "s" else "heat_occupancy"]
    return LinearSegmentedColormap.from_list(heat.title, [to_rgba(ramp[0], 0.7), *ramp[1:]]), PowerNorm(0.5, 0, peak)


def _draw_plan(axes: Axes, run: Run, west_m: float, east_m: float) -> None:
    terminal, colours = run.terminal, theme()
    length_m, vehicle = terminal.quay_length_m, terminal.vehicle

    def fill(shapes: Sequence[Sequence[Point]], face: str, edge: str = "none", hatch: str | None = None) -> None:
        axes.add_collection(PolyCollection(shapes, facecolors=face, edgecolors=edge, linewidths=0.4, hatch=hatch))

    axes.set_facecolor(colours["outside"])
    fill([_box(length_m / 2, -500, length_m, 1000)], colours["water"])
    fill([_hull(ship) for ship in terminal.ships], colours["hold"], colours["hull"])
    fill([_box(length_m / 2, lane.y_m, length_m, terminal.lane_pitch_m * 0.85) for lane in terminal.lanes], "#e6e9eb")
    places = [(slot.x_m, slot.y_m) for slot in terminal.slots]
    places += [(x_m, block.handover_y_m) for block in terminal.blocks for x_m in block.handover_x_m]
    fill([_box(x_m, y_m, vehicle.width_m, vehicle.length_m) for x_m, y_m in places], "#e6e9eb")
    fill([_box(one.x_m, one.stacks_y_m + 50, one.gauge_m - 3, 100) for one in terminal.blocks], colours["yard"])
    seaward_m, landward_m = terminal.rails_y_m
    axes.hlines(terminal.rails_y_m, 0, length_m, colours["rail"], linewidth=0.4, zorder=1)
    middle_m, gauge_m = (seaward_m + landward_m) / 2, landward_m - seaward_m
    fill([_box(one.x_m, middle_m, one.width_m - 3, gauge_m) for one in terminal.quay_cranes], colours["deck"], FAINT)
    fill([area.corners_m for area in terminal.closed_areas], "none", colours["closed"], "////")
    axes.add_collection(LineCollection(run.dividers, colors=INK, linewidths=0.8, linestyles="dashed", zorder=4))
    _name_all(axes, terminal.quay_cranes, middle_m, west_m, east_m)
    _name_all(axes, terminal.blocks, terminal.blocks[0].stacks_y_m + YARD_SHOWN_M / 2, west_m, east_m)
    for ship in terminal.ships:
        stern_m, bow_m = max(ship.x_m - ship.length_m / 2, west_m), min(ship.x_m + ship.length_m / 2, east_m)
        if (letters := _letters_in(bow_m - stern_m, east_m - west_m)) >= min(len(ship.name) + 4, 12):
            _name(axes, (stern_m + bow_m) / 2, ship.y_m, short(ship.name, max(letters - 4, 12)))
    _draw_directions(axes, terminal, west_m, east_m, 3 if east_m - west_m < 450 else 2.3)


def _name_all(axes: Axes, machines: Sequence[QuayCrane | Block], y_m: float, west_m: float, east_m: float) -> None:
    """The letters keep their size. Names that would touch take turns on two lines, and then lose their middles."""
    pitch_m = min(np.diff([one.x_m for one in machines]), default=east_m - west_m)
    room = _letters_in(pitch_m, east_m - west_m)
    staggered = max(len(one.name) for one in machines) > room
    for index, one in enumerate(machines):
        if west_m <= one.x_m < east_m:
            name = short(one.name, max(2 * room - 1, 4)) if staggered else one.name
            half_m = len(name) * LETTER_IN / MAP_WIDTH_IN * (east_m - west_m) / 2
            x_m = min(max(one.x_m, west_m + half_m), east_m - half_m)
            _name(axes, x_m, y_m, name, ("bottom", "top")[index % 2] if staggered else "center")


def _letters_in(length_m: float, strip_m: float) -> int:
    return int(length_m / strip_m * MAP_WIDTH_IN / LETTER_IN)


def _name(axes: Axes, x_m: float, y_m: float, name: str, align: str = "center") -> None:
    axes.text(x_m, y_m, name, ha="center", va=align, fontsize=NAME_PT, color=INK, in_layout=False)


def _draw_directions(axes: Axes, terminal: Terminal, west_m: float, east_m: float, size: float) -> None:
    inset_m = (east_m - west_m) / 70
    for direction, marker in ((1, ">"), (-1, "<")):
        y_m = [lane.y_m for lane in terminal.lanes if lane.direction == direction]
        x_m = np.repeat([west_m + inset_m, east_m - inset_m], len(y_m))
        axes.plot(x_m, y_m * 2, marker, color=FAINT, markersize=size, markeredgewidth=0, zorder=4)


def _number_spots(axes: Axes, spots: Sequence[Hotspot], west_m: float, east_m: float) -> None:
    """A number that would cover an earlier one moves along, and keeps a line to its place."""
    gap_m, taken = max((east_m - west_m) / 42, 10), list[complex]()
    for rank, spot in enumerate(spots, 1):
        at = complex(*spot.worst.ground_m)
        if not west_m <= at.real < east_m:
            continue
        around = (at + ring * gap_m * np.exp(1j * np.pi * (0.25 + turn / 4)) for ring in (1, 2, 3) for turn in range(8))
        free = (one for one in around if west_m + gap_m / 2 < one.real < east_m - gap_m / 2)
        taken.append(next((one for one in free if all(abs(one - other) >= gap_m for other in taken)), at))
        axes.annotate(
            str(rank),
            (at.real, at.imag),
            (taken[-1].real, taken[-1].imag),
            ha="center",
            va="center",
            fontsize=8,
            color="white",
            weight="bold",
            bbox={"boxstyle": "circle,pad=0.22", "facecolor": INK, "linewidth": 0},
            arrowprops={"arrowstyle": "-", "color": INK, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0},
            zorder=5,
        )


def _box(x_m: float, y_m: float, wide_m: float, deep_m: float) -> list[Point]:
    return [(x_m + east * wide_m / 2, y_m + north * deep_m / 2) for east, north in ((-1, -1), (1, -1), (1, 1), (-1, 1))]


def _hull(ship: Ship) -> list[Point]:
    stern_m, bow_m, half_m = ship.x_m - ship.length_m / 2, ship.x_m + ship.length_m / 2, ship.beam_m / 2
    taper = [(bow_m - ship.beam_m * (1 - share), half_m * (1 - share**2.4)) for share in np.linspace(0, 1, 12)]
    side = [(stern_m, half_m * 0.7), (stern_m + half_m / 2, half_m), *taper]
    return [(x_m, ship.y_m + sign * off_m) for sign in (1, -1) for x_m, off_m in side[::sign]]

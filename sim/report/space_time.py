"""The space-time diagram: time along x, the stations from land to sea along y, and a colour for each layer."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from layouts.cargo.moves import Move
from optimiser.model.time_names import LOAD_TIMES
from sim.analysis.moves import kinds_of_lift
from sim.report.arcs import COVERS, KINDS, LANDWARD, SHIP, STATIONS, Arc, arcs_of
from sim.report.style import FAINT, INK, LAYER_COLOURS, MOVE_COLOURS, clock_axis, legend_above, new_figure, short
from sim.trace.run import Run
from sim.words import LAYER_NAMES

# Two machines at a handover are drawn side by side, each on its own side of the station, so that neither is hidden.
INSET = 0.035
GANTRY_ABOVE = 0.16
LETTER_SHARE = 0.0065  # of the plot's width
LABEL_PITCH = 0.2
LOOKS: dict[str, dict[str, Any]] = {
    "move": {"linewidth": 1.5, "solid_capstyle": "round"},
    "wait": {"linewidth": 1.4, "linestyle": (0, (1, 1.6))},
    "pick": {"linewidth": 3.6, "solid_capstyle": "butt", "marker": "^"},
    "put": {"linewidth": 3.6, "solid_capstyle": "butt", "marker": "v"},
    "recover": {"linewidth": 1.5, "linestyle": (0, (3, 1)), "marker": "o"},
    "dig": {"linewidth": 5.5, "linestyle": (0, (0.35, 0.3))},
}
MARKER: dict[str, Any] = {"markersize": 5.5, "markerfacecolor": "white", "markeredgewidth": 0.9}
# The timing model's times of each kind of move, in the order in which they come, and the station of each.
STATION_AT = {
    Move.LOAD: {"rack_s": 1} | dict(zip(LOAD_TIMES, (1, 2, 2, 3, 3, 3, 4), strict=True)),
    Move.DISCHARGE: {
        "on_platform_s": 3,
        "off_platform_s": 3,
        "quay_start_s": 2,
        "quay_end_s": 2,
        "yard_start_s": 1,
        "yard_end_s": 1,
        "rack_s": 1,
        "done_s": 1,
    },
    Move.HATCH: {"done_s": 4},
}
# Where lifts are of several kinds, a sign on each loaded trip says what is carried.
CARGO_SIGNS: dict[Move, dict[str, Any]] = {
    Move.LOAD: {"label": "with a load", "marker": "s", "markerfacecolor": INK},
    Move.DISCHARGE: {"label": "with a discharge", "marker": "s", "markerfacecolor": "white"},
    Move.HATCH: {"label": "with hatch covers", "marker": "D", "markerfacecolor": MOVE_COLOURS[Move.HATCH]},
}
TWIN_MARKER = Path.make_compound_path(
    *(Path.unit_rectangle().transformed(Affine2D().translate(left, -0.5)) for left in (-1.15, 0.15))
)


def box_figure(run: Run, box: int) -> Figure:
    """One box between its stack and the ship, with the timing model's times marked along the top."""
    figure, arcs = new_figure(4.8), arcs_of(run, [box])
    axes = figure.add_subplot()
    # A trolley may have waited for this box since the run began. Only the end of that wait is shown.
    busy = [arc for arc in arcs if arc.kind != "wait"] or arcs
    start_s = min((arc.start_s for arc in busy), default=0.0)
    end_s = max((arc.end_s for arc in busy), default=run.makespan_s)
    margin_s = (end_s - start_s) * 0.02
    _draw(axes, run, arcs, max(0, start_s - margin_s), end_s + margin_s, 1)
    _mark_times(axes, run.actual[box], STATION_AT[run.boxes["move"][box]])
    legend_above(figure, _keys(run, [box], arcs))
    return figure


def span_figure(run: Run, cranes: Sequence[int], start_s: float, end_s: float) -> Figure:
    """A panel for each crane, with the arcs of all its boxes in a span of time."""
    figure = new_figure(0.9 + len(cranes) * (2.1 if len(cranes) > 1 else 3.4))
    panels = figure.subplots(len(cranes), squeeze=False)[:, 0]
    states = run.states
    present = np.unique(states["box"][(states["start_s"] < end_s) & (states["end_s"] > start_s) & (states["box"] >= 0)])
    drawn: list[Arc] = []
    for axes, crane in zip(panels, cranes, strict=True):
        boxes = present[run.boxes["quay_crane"][present] == crane].tolist()
        arcs = arcs_of(run, boxes)
        drawn += [arc for arc in arcs if arc.end_s > start_s and arc.start_s < end_s]
        _draw(axes, run, arcs, start_s, end_s, min(0.8, max(0.3, 1200 / (end_s - start_s))))
        axes.set_title(short(run.terminal.quay_cranes[crane].name, 60))
        axes.label_outer()
    legend_above(figure, _keys(run, present[np.isin(run.boxes["quay_crane"][present], cranes)].tolist(), drawn))
    return figure


def _draw(axes: Axes, run: Run, arcs: list[Arc], start_s: float, end_s: float, weight: float) -> None:
    arcs = [arc for arc in arcs if arc.end_s > start_s and arc.start_s < end_s]
    for layer, colour in LAYER_COLOURS.items():
        for kind, look in LOOKS.items():
            if drawn := [arc for arc in arcs if (arc.layer, arc.kind) == (layer, kind)]:
                x = [(arc.start_s, (arc.start_s + arc.end_s) / 2, arc.end_s, np.nan) for arc in drawn]
                y = [(start, (start + end) / 2, end, np.nan) for start, end in map(_heights, drawn)]
                sized = {"linewidth": look["linewidth"] * weight, "markersize": MARKER["markersize"] * weight}
                style: dict[str, Any] = look | MARKER | sized | {"markeredgewidth": 0.9 * weight, "markevery": (1, 4)}
                axes.plot(np.ravel(x), np.ravel(y), color=colour, gid=f"{layer}-{kind}", **style)
    if kinds_of_lift(run) > 1:
        _draw_cargo_signs(axes, run, arcs, weight)
    axes.set_yticks(range(len(STATIONS)), STATIONS)
    axes.set_ylim(-0.25, SHIP + 0.35)
    axes.grid(axis="y")
    axes.tick_params("y", length=0)
    axes.spines.left.set_visible(False)
    clock_axis(axes, start_s, end_s)


def _draw_cargo_signs(axes: Axes, run: Run, arcs: list[Arc], weight: float) -> None:
    """A sign goes where a loaded trip passes its middle. An ARMG takes twins one at a time."""
    places: dict[tuple[Move, bool], list[tuple[float, float]]] = {}
    for arc in arcs:
        move, (low, high) = Move(run.boxes["move"][arc.box]), sorted((arc.start_station, arc.end_station))
        middle = (COVERS + SHIP) / 2 if move is Move.HATCH else LANDWARD.get(arc.layer, SHIP) + 0.5
        if arc.loaded and low < middle <= high:
            share = (middle - arc.start_station) / (arc.end_station - arc.start_station)
            twins = bool(run.boxes["twin"][arc.box]) and arc.layer != "armg"
            places.setdefault((move, twins), []).append((arc.start_s + share * (arc.end_s - arc.start_s), middle))
    for (move, twins), points in places.items():
        gid = f"sign-{move.name.lower()}{'-twins' * twins}"
        axes.plot(*np.transpose(points), gid=gid, **_sign(move, twins, weight))


def _sign(move: Move, twins: bool, weight: float = 1) -> dict[str, Any]:
    look = {"linestyle": "", "color": INK, "markersize": 5.5 * weight, "markeredgewidth": 0.9 * weight}
    return (
        look
        | CARGO_SIGNS[move]
        | ({"marker": TWIN_MARKER, "markersize": 12.5 * weight, "label": "with twins"} if twins else {})
    )


def _heights(arc: Arc) -> tuple[float, float]:
    if arc.layer == "gantry":
        return SHIP + GANTRY_ABOVE, SHIP + GANTRY_ABOVE
    middle = LANDWARD[arc.layer] + 0.5
    start, end = (middle + (station - middle) * (1 - 2 * INSET) for station in (arc.start_station, arc.end_station))
    return start, end


def _mark_times(axes: Axes, times: np.void, stations: dict[str, int]) -> None:
    """Labels some times along the top. Equal times share a label, and one that would overlap goes a line higher."""
    start_s, end_s = axes.get_xlim()
    marks: dict[float, list[str]] = {}
    for name in stations:
        if not np.isnan(times[name]):
            marks.setdefault(round(float(times[name]), 3), []).append(name)
    level, last_s = 0, -np.inf
    for time_s, names in marks.items():
        label = ", ".join(name.removesuffix("_s").replace("_", " ") for name in names)
        level = level + 1 if time_s - last_s < (len(label) + 2) * LETTER_SHARE * (end_s - start_s) else 0
        top, last_s = SHIP + 0.55 + LABEL_PITCH * level, time_s
        axes.vlines(time_s, stations[names[0]], top, FAINT, linewidth=0.4, zorder=1)
        axes.annotate(label, (time_s, top), (-2, 0), textcoords="offset points", ha="right", va="top", fontsize=7.5)
        axes.set_ylim(top=max(axes.get_ylim()[1], top + 0.05))


def _keys(run: Run, boxes: Sequence[int], arcs: list[Arc]) -> list[Artist]:
    keys: list[Artist] = [Patch(color=colour, label=LAYER_NAMES[layer]) for layer, colour in LAYER_COLOURS.items()]
    kinds = [kind for kind in KINDS if kind != "dig" or any(arc.kind == kind for arc in arcs)]
    keys += [Line2D([], [], color=FAINT, label=kind, **(LOOKS[kind] | MARKER)) for kind in kinds]
    if kinds_of_lift(run) > 1:
        shown = run.boxes[list(boxes)]
        keys += [Line2D([], [], **_sign(move, False)) for move in Move if move in shown["move"]]
        keys += [Line2D([], [], **_sign(Move(move), True)) for move in shown["move"][shown["twin"] > 0][:1]]
    return keys

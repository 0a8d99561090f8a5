"""Each machine's states over time, and how its time adds up."""

from math import ceil

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from agents.records import State, Unit
from layouts.cargo.moves import Move
from sim.analysis.causes import LateChain
from sim.analysis.crane_paths import lift_spans
from sim.analysis.digging import is_digging
from sim.analysis.moves import kinds_of_lift
from sim.analysis.shown_states import DIGGING, shown_states, with_digging
from sim.report.lift_marks import draw_lifts
from sim.report.style import (
    DIGGING_COLOUR,
    FAINT,
    INK,
    STATE_COLOURS,
    clock_axis,
    legend_above,
    new_figure,
    one_shape,
    short,
    state_patches,
)
from sim.trace.replay import Floats, Indices, Replay
from sim.trace.run import Run, Table

MOST_ROWS = 64  # on one chart; past this each layer has its own
MOST_ROOMY_ROWS = 40  # past this the rows are thin, and leave no room for the rows of lifts
MOST_LABELS = 130
MOST_BARS = 6000  # past this the bars are narrower than a pixel, and an image is far smaller
MOST_MARKS_A_ROW = 60
MOST_MARKED_BOXES = 500
IMAGE_COLUMNS = 2000
LAYERS = {"ARMGs": ("armg",), "AGVs": ("agv",), "quay cranes": ("portal", "main", "gantry")}
# For each kind of unit: the column of `run.boxes` that names it, and the planned time that is marked on it for a load
# and for a discharge.
PLANNED = {
    "armg": ("block", "yard_end_s", "done_s"),
    "agv": ("agv", "at_quay_s", "yard_start_s"),
    "portal": ("quay_crane", "on_platform_s", "quay_end_s"),
    "main": ("quay_crane", "done_s", "on_platform_s"),
}
COLOURS = {State.WORKING: STATE_COLOURS[State.WORKING], DIGGING: DIGGING_COLOUR} | STATE_COLOURS
PALETTE = to_rgba_array([COLOURS[shown] for shown in range(len(COLOURS))])


def gantt_sheets(run: Run) -> dict[str, list[int]]:
    """Shares the units among one or more charts, from land to sea. A gantry that never travels is left out."""
    travelled = set(run.states["unit"][run.states["state"] == State.TRAVELLING].tolist())
    shown = [index for index, unit in enumerate(run.units) if unit.kind != "gantry" or index in travelled]
    layers = {name: [index for index in shown if run.units[index].kind in kinds] for name, kinds in LAYERS.items()}
    most = MOST_ROOMY_ROWS - len(run.terminal.quay_cranes) if has_rows_of_lifts(run) else MOST_ROWS
    return layers if len(shown) > most else {"all machines": [one for units in layers.values() for one in units]}


def has_rows_of_lifts(run: Run) -> bool:
    """They tell the kinds of lift apart. With one kind they would only repeat the main trolleys' rows."""
    return kinds_of_lift(run) > 1


def has_room_for_plan(run: Run) -> bool:
    return len(run.boxes) <= min(MOST_MARKED_BOXES, MOST_MARKS_A_ROW * len(run.terminal.quay_cranes))


def gantt_figure(run: Run, units: list[int], chain: LateChain) -> Figure:
    names, row_of, lifts_row_of = _rows(run, units)
    is_roomy = len(names) <= MOST_ROOMY_ROWS
    figure = new_figure(1.0 + 0.2 * bool(lifts_row_of) + (0.21 if is_roomy else 0.125) * min(len(names), MOST_LABELS))
    axes = figure.add_subplot()
    _draw_states(axes, run, units, row_of, len(names))
    keys = [*_state_keys(run), *_draw_plan(axes, run, units, row_of)]
    links = [link for link in chain.links if row_of[link.unit] >= 0]
    times_s = [time for link in links for time in (link.start_s, link.end_s, np.nan)]
    rows = np.repeat([row_of[link.unit] + 0.42 for link in links], 3)
    keys += axes.plot(times_s, rows, color=INK, linewidth=1.7, solid_capstyle="butt", label="critical chain")
    if lifts_row_of:
        lifts = lift_spans(run)
        keys += draw_lifts(axes, lifts, [lifts_row_of[crane] for crane in lifts["crane"].tolist()], -0.5)
        axes.hlines(list(lifts_row_of.values()), 0, run.makespan_s, FAINT, linewidth=0.4)
    step = ceil(len(names) / MOST_LABELS)
    axes.set_yticks(range(0, len(names), step), names[::step], fontsize=8 if is_roomy else 6.5)
    axes.tick_params("y", length=0)
    axes.spines.left.set_visible(False)
    axes.set_ylim(len(names) - 0.3, -0.7)
    clock_axis(axes, 0, max(run.makespan_s, run.plan.makespan_s) * 1.005)
    legend_above(figure, keys)
    return figure


def _rows(run: Run, units: list[int]) -> tuple[list[str], Indices, dict[int, int]]:
    """The rows' names, each unit's row, and the row of each crane's lifts, under its main trolley."""
    names, row_of, lifts_row_of = list[str](), np.full(len(run.units), -1), {}
    has_lifts = has_rows_of_lifts(run)
    for index in units:
        unit, row_of[index] = run.units[index], len(names)
        names.append(short(unit.name))
        if unit.kind == "main" and has_lifts:
            lifts_row_of[unit.index] = len(names)
            names.append(short(f"{unit.machine} lifts"))
    return names, row_of, lifts_row_of


def _shown(run: Run, states: Table) -> Indices:
    return with_digging(shown_states(run, states), states)


def _state_keys(run: Run) -> list[Artist]:
    working, *others = state_patches()
    digging = [Patch(facecolor=DIGGING_COLOUR, label="digging")] if is_digging(run.states).any() else []
    return [working, *digging, *others]


def _draw_states(axes: Axes, run: Run, units: list[int], row_of: Indices, count: int) -> None:
    states = run.states[row_of[run.states["unit"]] >= 0]
    if len(states) <= MOST_BARS:
        shown = _shown(run, states)
        for state, colour in COLOURS.items():
            rows = states[shown == state]
            x = np.stack([rows["start_s"], rows["end_s"], rows["end_s"], rows["start_s"]], axis=1)
            y = row_of[rows["unit"], None] + np.array([-0.32, -0.32, 0.32, 0.32])
            axes.add_collection(one_shape(x, y, colour))
        return
    times_s = (np.arange(IMAGE_COLUMNS) + 0.5) * run.makespan_s / IMAGE_COLUMNS
    colours = PALETTE[_shown(run, run.states)[Replay(run).state_rows(times_s, np.array(units)[:, None])]]
    image = np.full((count, 6, IMAGE_COLUMNS, 4), 255, np.uint8)
    image[row_of[units], 1:5] = (255 * colours[:, None]).astype(np.uint8)
    extent = (0, run.makespan_s, count - 0.5, -0.5)
    axes.imshow(image.reshape(-1, IMAGE_COLUMNS, 4), extent=extent, aspect="auto", interpolation="none")


def _draw_plan(axes: Axes, run: Run, units: list[int], row_of: Indices) -> list[Artist]:
    keys: list[Artist] = [
        axes.axvline(run.plan.makespan_s, color=INK, linewidth=0.8, dashes=(4, 2), label="planned end")
    ]
    if has_room_for_plan(run):
        marks = [(time_s, row_of[unit] - 0.36) for unit in units for time_s in _planned_s(run, run.units[unit])]
        look = {"marker": "v", "markersize": 3.6, "markeredgewidth": 0.3, "markeredgecolor": "white", "color": INK}
        keys.append(axes.add_line(Line2D(*np.transpose(marks), linestyle="", label="planned", **look)))  # type: ignore
    return keys


def _planned_s(run: Run, unit: Unit) -> Floats:
    if unit.kind not in PLANNED:
        return np.empty(0)
    column, of_load, of_discharge = PLANNED[unit.kind]
    if unit.kind == "armg" and run.terminal.racks:
        of_load = "rack_s"
    times_s = np.where(run.boxes["move"] == Move.DISCHARGE, run.planned[of_discharge], run.planned[of_load])
    return times_s[(run.assignments.planned[column] == unit.index) & np.isfinite(times_s)]


def time_use_figure(run: Run, times_s: Floats) -> Figure:
    """Stacked shares of the makespan: the layers side by side if they fit, and otherwise one above another."""
    dug = run.states[is_digging(run.states)]
    times_s = np.c_[times_s, np.bincount(dug["unit"], dug["end_s"] - dug["start_s"], len(run.units))]
    times_s[:, State.WORKING] -= times_s[:, DIGGING]
    titles = {"armg": "ARMGs", "agv": "AGVs", "portal": "Portal trolleys", "main": "Main trolleys"}
    layers = {kind: [index for index, unit in enumerate(run.units) if unit.kind == kind] for kind in titles}
    counts = [len(units) for units in layers.values()]
    if sum(counts) <= 56:
        figure = new_figure(3.3)
        panels = figure.subplots(1, 4, sharey=True, width_ratios=[max(count, sum(counts) / 7) for count in counts])
    else:
        figure = new_figure(7.6)
        panels = figure.subplots(4)
    for axes, (kind, units) in zip(panels, layers.items(), strict=True):
        shares, base = times_s[units] / max(run.makespan_s, 1e-9), np.zeros(len(units))
        x = np.arange(len(units))[:, None] + np.array([-0.4, 0.4, 0.4, -0.4])
        for state, colour in COLOURS.items():
            top = base + shares[:, state]
            axes.add_collection(one_shape(x, np.stack([base, base, top, top], axis=1), colour))
            base = top
        step = ceil(len(units) / MOST_ROWS)
        names = [short(run.units[unit].machine, 14) for unit in units[::step]]
        axes.set_xticks(range(0, len(units), step), names, rotation=90, fontsize=7.5)
        axes.set(title=titles[kind], xlim=(-0.7, len(units) - 0.3), ylim=(0, 1))
        axes.tick_params("x", length=0)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    panels[0].set_ylabel("Share of the makespan")
    legend_above(figure, _state_keys(run))
    return figure

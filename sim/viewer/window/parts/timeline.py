"""The timeline, with each run's blockings, breakdowns, digging and new plans marked on it."""

import math
from functools import partial

import numpy as np
from pygame import SRCALPHA, Rect, Surface

from agents.records import State
from sim.analysis.shown_states import DIGGING
from sim.analysis.time_span import WHOLE_RUN
from sim.viewer.window.state.run_analysis import RunAnalysis
from sim.viewer.window.widgets.pen import Control, Pen
from sim.viewer.window.workspace import Workspace
from sim.words import clock

_TRACK_HEIGHT = 32
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)


def ticks_s(from_s: float, to_s: float, width: float) -> range:
    """Round times that lie far enough apart for their labels."""
    least_s = (to_s - from_s) * 70 / max(width, 1)
    step_s = next((step for step in _STEPS_S if step >= least_s), 86400 * math.ceil(least_s / 86400))
    return range(math.ceil(from_s / step_s) * step_s, int(to_s) + 1, step_s)


def draw_timeline(pen: Pen, workspace: Workspace, area: Rect) -> None:
    playback, panes = workspace.playback, workspace.runs.panes
    track, end_s = Rect(area.left, area.top, area.width, _TRACK_HEIGHT), playback.end_s
    pen.plate(track, pen.tone(0.07), radius=4)
    if not end_s:
        return

    def pointed_s() -> float:
        return min(max((pen.pointer[0] - track.left) / track.width, 0), 1) * end_s

    control = Control("timeline", area, slide=lambda: playback.seek(pointed_s()))
    control.wheel = lambda steps: playback.seek(playback.time_s - steps * end_s / 200)
    now_x = track.left + track.width * playback.time_s / end_s
    with pen.clipped(Rect(track.left, track.top, now_x - track.left, track.height)):
        pen.plate(track, pen.tint(pen.theme.accent, 0.22), radius=4)
    for index, pane in enumerate(panes):
        lane = Rect(track.left, track.top + index * track.height // len(panes), track.width, track.height // len(panes))
        size = pen.px(lane).size
        marks = pen.kept((pane.key, size, end_s), partial(_marks, pen, pane.analysis, size, end_s))
        pen.surface.blit(marks, pen.px(lane))
        for x in np.unique((lane.left + lane.width * pane.run.plans["time_s"] / end_s).round()).tolist():
            pen.icon("new_plan", (x, lane.centery), pen.theme.panel, min(19, lane.height + 3))
            pen.icon("new_plan", (x, lane.centery), pen.theme.accent, min(14, lane.height))
    if (span := workspace.view.heat.span) != WHOLE_RUN:
        left, right = (track.left + track.width * min(time_s / end_s, 1) for time_s in span)
        for x, width, height in ((left, right - left, 2), (left, 2, track.height), (right - 2, 2, track.height)):
            pen.rule(x, track.top, width, height, pen.theme.accent)
    for tick_s in ticks_s(0, end_s, track.width):
        x = track.left + track.width * tick_s / end_s
        pen.rule(x, track.bottom, 0, 3, pen.tone(0.35))
        pen.text(clock(tick_s), x, track.bottom + 11, 11, pen.theme.faint_text, align=0.5)
    pen.rule(now_x - 1, track.top - 3, 2, track.height + 6, pen.theme.text)
    pen.plate(Rect(round(now_x) - 5, track.top - 6, 10, 10), pen.theme.text, radius=5)
    if pen.add(control):
        x = min(max(pen.pointer[0], track.left + 24), track.right - 24)
        pen.plate(Rect(x - 28, track.bottom + 2, 56, 18), pen.theme.text, radius=4)
        pen.text(clock(pointed_s()), x, track.bottom + 11, 11, pen.theme.panel, True, 0.5)


def _marks(pen: Pen, analysis: RunAnalysis, size: tuple[int, int], end_s: float) -> Surface:
    """The marks on one run's timeline.

    A red one is taller where more AGVs are blocked. Breakdowns lie along the top, and digging just beneath.
    """
    (width, height), states = size, pen.theme.states
    marks = Surface(size, SRCALPHA, 32)
    blocked_s = np.diff(analysis.blocked_by_s(np.linspace(0, end_s, width + 1)))
    most_s = blocked_s.max()
    for x in np.flatnonzero(blocked_s > 1e-6).tolist():
        tall = max(2, round(height * (0.12 + 0.73 * blocked_s[x] / most_s)))
        marks.fill(states[State.BLOCKED], (x, height - tall, 1, tall))
    for start_s, stop_s in analysis.digging[["start_s", "end_s"]].tolist():
        left, right = int(width * start_s / end_s), math.ceil(width * stop_s / end_s)
        marks.fill(states[DIGGING], (left, max(2, height // 7) + 1, right - left, max(1, height // 16)))
    for start_s, stop_s in analysis.breakdowns[["start_s", "end_s"]].tolist():
        span = (width * start_s / end_s, 0, max(2, width * (stop_s - start_s) / end_s), max(2, height // 7))
        marks.fill(states[State.BROKEN], span)
    if analysis.run.makespan_s < end_s:
        ended_x = round(width * analysis.run.makespan_s / end_s)
        marks.fill(pen.theme.panel, (ended_x, 0, width - ended_x, height))
    return marks

"""What draws the eye: the ring round the selection, and the arrows from each machine to the one that holds it up."""

import cmath
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from agents.records import State
from sim.analysis.causes import Why, why_waiting
from sim.analysis.shown_states import DIGGING
from sim.trace.replay import Replay
from sim.trace.run import Run
from sim.viewer.canvas import Canvas
from sim.viewer.options import Subject
from sim.viewer.paint.lines import Paths, as_complex
from sim.viewer.paint.stamps import Part, Stamp
from sim.viewer.scene.badges import Badges
from sim.viewer.scene.label_places import Label, round_about
from sim.viewer.scene.machine_stamps import stadium
from sim.viewer.scene.moment import Moment
from sim.viewer.scene.subjects import CoveredArea, Subjects
from sim.viewer.theme import Colour, mix
from sim.words import counted, is_digging

_SHARES = np.linspace(0, 1, 28)
_HEAD = ((0.75, 0), (-0.75, 0.62), (-0.45, 0), (-0.75, -0.62))


def draw_ring(canvas: Canvas, around: CoveredArea, colour: Colour, width: float = 2.4) -> None:
    reach_m = max(0.9, 5 * canvas.ui / canvas.camera.px_per_m)
    if canvas.camera.sees(around.x_m, around.y_m, around.length_m + around.width_m + 2 * reach_m):
        canvas.lines(_ring(around, reach_m), [colour], width * canvas.ui)


@lru_cache(maxsize=8)
def _ring(around: CoveredArea, reach_m: float) -> Paths:
    outline = stadium(around.length_m, around.width_m, reach_m)
    middle = complex(around.x_m, around.y_m)
    return Paths(as_complex([[*outline, outline[0]]]) * cmath.rect(1, around.angle_rad) + middle)


def longest_hold(replay: Replay, moment: Moment, canvas: Canvas) -> Why | None:
    """The chain of the AGV in view that has been blocked for longest, or failing that of a machine that is broken."""
    starts_s, seen = replay.run.states["start_s"], canvas.camera.sees
    for state in (State.BLOCKED, State.BROKEN):
        if held := [one.unit for one in moment.machines if one.state == state and seen(one.x_m, one.y_m)]:
            return why_waiting(replay, min(held, key=lambda unit: starts_s[moment.state_rows[unit]]), moment.time_s)
    return None


class Pointers:
    """Rings the selection, draws the chain of causes, and names all that they point at."""

    def __init__(self, run: Run, subjects: Subjects, badges: Badges) -> None:
        self._run, self._subjects, self._badges, self._arrows = run, subjects, badges, Arrows()

    def draw(self, canvas: Canvas, moment: Moment, selection: Subject | None, why: Why | None) -> list[Subject]:
        """Returns what they point at."""
        subjects, theme = self._subjects, canvas.theme
        chain = [Subject("unit", unit) for unit in why.units] if why and len(why.units) > 1 else []
        if chain:
            self._arrows.draw(canvas, [subjects.covered_area(link, moment) for link in chain])
        if selection is None:
            return chain
        if selection.kind == "box":
            for end in subjects.ends(subjects.custody(selection.index, moment.time_s)[0], moment.time_s):
                draw_ring(canvas, end, mix(theme.apron, theme.accent, 0.6), 1.2)
        draw_ring(canvas, subjects.covered_area(selection, moment), theme.accent)
        return [selection, *(link for link in chain if link != selection)]

    def names(self, canvas: Canvas, moment: Moment, named: list[Subject]) -> list[Label]:
        wanted = []
        for subject in named:
            name, body = self._subjects.name(subject), self._subjects.covered_area(subject, moment)
            if subject.kind != "unit":
                if covers := self._subjects.lying_on(subject, moment.time_s):
                    name += f", under {counted(len(covers), 'box', 'boxes')}"
                plate = self._badges.plate(canvas, name, canvas.theme.accent, 15)
                body = CoveredArea(body.x_m, body.y_m, body.width_m + 3, body.length_m + 3, body.angle_rad + np.pi / 2)
            else:
                row = self._run.states[moment.state_rows[subject.index]]
                plate = self._badges.state(canvas, DIGGING if is_digging(row) else int(row["state"]), name)
            wanted.append(Label.at(canvas, plate, round_about(body, max(1.2, 6 / canvas.zoom))))
        return wanted


class Arrows:
    """Draws the arrows along a chain of machines, from each to the one that holds it up."""

    def __init__(self) -> None:
        self._heads: dict[Colour, Stamp] = {}

    def draw(self, canvas: Canvas, chain: list[CoveredArea]) -> None:
        """Draws in the colour of text, since a state's colour would not show on the machines that are in that state."""
        draw_ring(canvas, chain[-1], canvas.theme.text, 2)
        point_m = canvas.ui / canvas.camera.px_per_m
        bows, tips = _bows(tuple(complex(*link[:2]) for link in chain), point_m)
        for ink, width, head in ((canvas.theme.panel, 6.5, 17), (canvas.theme.text, 3.2, 12)):
            canvas.lines(bows, [ink] * len(bows), width * canvas.ui)
            if ink not in self._heads:
                self._heads[ink] = Stamp([Part(_HEAD, ink)])
            for tip, angle in tips:
                tip_px, figure = canvas.camera.to_px(tip.real, tip.imag), (self._heads[ink], 0, 0, angle)
                canvas.printer.print_each(canvas.surface, [figure], tip_px, head * canvas.ui, canvas.changes)


@lru_cache(maxsize=4)
def _bows(chain: tuple[complex, ...], point_m: float) -> tuple[Paths, list[tuple[complex, float]]]:
    """A curve from each place to the next, unless the two all but meet, and the tip and angle of each curve."""
    curves = [_bow(one, other, point_m) for one, other in pairwise(chain) if abs(other - one) >= 4 * point_m]
    tips = [(complex(curve[-1]), cmath.phase(curve[-1] - curve[-2])) for curve in curves]
    return Paths(np.array(curves, complex).reshape(-1, len(_SHARES))), tips


def _bow(one: complex, other: complex, point_m: float) -> NDArray[np.complex128]:
    """A curve that keeps clear of the lane on which both machines may stand, and stops short of the second."""
    span_m = abs(other - one)
    bow = (one + other) / 2 + (other - one) / span_m * 1j * min(max(0.3 * span_m, 16, 50 * point_m), 60)
    shares = _SHARES * (1 - min(0.3, (1.5 + 11 * point_m) / (2 * abs(other - bow))))
    return np.asarray((1 - shares) ** 2 * one + 2 * shares * (1 - shares) * bow + shares**2 * other)

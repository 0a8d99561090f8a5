"""The names on the map, and the zoom from which each is shown."""

import math
import re
from collections.abc import Iterator, Sequence

from pygame import Surface

from agents.records import NOBODY, State
from layouts.terminal.parts import BOX_LENGTH_M, Point, Terminal
from sim.analysis.shown_states import DIGGING
from sim.trace.run import Run
from sim.viewer.canvas import Canvas
from sim.viewer.options import Subject
from sim.viewer.scene.badges import Badges
from sim.viewer.scene.ground import FENCE_M
from sim.viewer.scene.label_places import NUMBERS_ZOOM, Label, Spot, lasting, round_about
from sim.viewer.scene.machine_stamps import BOOM_M, PORTAL_M
from sim.viewer.scene.moment import MachinePose, Moment, Parked
from sim.viewer.scene.subjects import CoveredArea
from sim.viewer.theme import mix
from sim.words import box_name

_SIGNS_ZOOM, _NAMES_ZOOM, _SMALL_PRINT_ZOOM = 2.6, 6.0, 8.5
_ALARMS, _AT_REST = (State.BLOCKED, State.BROKEN), (State.WAITING, State.IDLE)
_MOST_VIEWS = 8


def _on_or_beside(corners_m: Sequence[Point], label: Surface, px_per_m: float) -> list[Spot]:
    """In the middle of an area, unless the label would hide much of it."""
    xs, ys = zip(*corners_m, strict=True)
    x, y = sum(xs) / len(xs), sum(ys) / len(ys)
    beside: list[Spot] = [(x, max(ys), 0, 1), (x, min(ys), 0, -1), (max(xs), y, 1, 0), (min(xs), y, -1, 0)]
    roomy = (max(xs) - min(xs)) * (max(ys) - min(ys)) * px_per_m**2 > 3 * label.width * label.height
    return [(x, y, 0, 0), *beside] if roomy else beside


class Labels:
    """Lists the labels that a picture could have, each with the spots where it may go."""

    def __init__(self, terminal: Terminal, run: Run | None, badges: Badges) -> None:
        self._terminal, self._run, self._badges = terminal, run, badges
        self._seaward_m = terminal.bounds_m[1]
        numbers = [re.search(r"\d*$", name)[0] or name for name in terminal.agvs]  # type: ignore[index]
        self._numbers = numbers if len(set(numbers)) == len(numbers) else list(terminal.agvs)
        self._kept: dict[object, tuple[list[Label], list[Label]]] = {}

    def wanted(self, canvas: Canvas, moment: Moment, labelled: Sequence[Subject]) -> Iterator[Label]:
        """The labels to place, the most important first. What is `labelled` already gets none."""
        named = [subject.index for subject in labelled if subject.kind == "unit"]
        agvs = [agv for agv in canvas.camera.in_view(moment.agvs) if agv.unit not in named]
        yield from (self._agv(canvas, agv) for agv in agvs if agv.state in _ALARMS)
        cranes_and_blocks, places = self._unmoving(canvas, moment)
        yield from cranes_and_blocks
        if canvas.zoom >= NUMBERS_ZOOM:
            calm = [agv for agv in agvs if agv.state not in _ALARMS]
            yield from (
                self._agv(canvas, agv) for agv in calm if canvas.zoom >= _NAMES_ZOOM or not self._is_parked(agv)
            )
        yield from self._hoists(canvas, moment, named)
        yield from places
        if canvas.zoom >= _SMALL_PRINT_ZOOM:
            yield from self._small_print(canvas, moment, labelled)

    def _unmoving(self, canvas: Canvas, moment: Moment) -> tuple[list[Label], list[Label]]:
        """The names of the cranes and blocks, and those of the places. They are kept until a crane travels."""
        view = (canvas.camera, canvas.ui, canvas.theme, *[main.x_m for main in moment.mains])
        if (kept := self._kept.get(view)) is None:
            if len(self._kept) >= _MOST_VIEWS:
                self._kept.clear()
            kept = self._kept[view] = lasting(self._cranes_and_blocks(canvas, moment)), lasting(self._places(canvas))
        return kept

    def _agv(self, canvas: Canvas, agv: MachinePose) -> Label:
        vehicle = self._terminal.vehicle
        in_full = canvas.zoom >= _NAMES_ZOOM and not self._is_parked(agv)
        text = (self._terminal.agvs if in_full else self._numbers)[agv.unit]
        body = CoveredArea(agv.x_m, agv.y_m, vehicle.length_m, vehicle.width_m, agv.heading_rad + math.pi)
        if self._is_parked(agv):
            number = canvas.lettering.line(text, 12 * canvas.ui, canvas.theme.faint_text, True, 90 * canvas.ui)
            return Label.at(canvas, number, [(agv.x_m, agv.y_m - vehicle.length_m / 2 - 1, 0, -1)], may_hide=False)
        return Label.at(
            canvas, self._badges.on_the_map(canvas, agv.state, text), round_about(body), agv.state in _ALARMS
        )

    def _is_parked(self, agv: MachinePose) -> bool:
        """To wait in the buffer is what the buffer is for, and calls for no notice."""
        return agv.state in _AT_REST and abs(agv.y_m - self._terminal.slots[0].y_m) < 1

    def _cranes_and_blocks(self, canvas: Canvas, moment: Moment) -> Iterator[Label]:
        terminal, theme = self._terminal, canvas.theme
        west, _, east, _ = canvas.camera.bounds_m
        back_m = terminal.lanes_of("work")[-1].y_m + 4.5
        size = 14 if canvas.zoom >= NUMBERS_ZOOM else 11
        for index, (crane, main) in enumerate(zip(terminal.quay_cranes, moment.mains, strict=True)):
            if not west <= main.x_m <= east:
                continue
            spots: list[Spot] = [
                (main.x_m, y, 0, way)
                for y, way in ((-crane.outreach_m, -1), (terminal.rails_y_m[0] + 2, 1), (back_m, 1))
            ]
            yield Label.at(canvas, self._badges.plate(canvas, crane.name, theme.crane(index), size), spots)
        for block in (block for block in terminal.blocks if west - 20 <= block.x_m <= east + 20):
            spaced = f" {block.name} "  # so that neighbours' names cannot be read as one
            name = canvas.lettering.line(spaced, (size + 1) * canvas.ui, theme.faint_text, True, 200 * canvas.ui)
            beside = (
                block.x_m - block.gauge_m / 2 + 1,
                block.handover_y_m - terminal.vehicle.length_m / 2 - 2.5,
                1,
                -1,
            )
            end = (block.x_m, block.end_y_m + FENCE_M, 0, 1)
            runs_off = canvas.camera.y_px(end[1]) < 24 * canvas.ui
            yield Label.at(canvas, name, (end, beside) if runs_off or canvas.zoom >= NUMBERS_ZOOM else (end,))

    def _hoists(self, canvas: Canvas, moment: Moment, named: Sequence[int]) -> Iterator[Label]:
        naming = canvas.zoom >= _NAMES_ZOOM
        shown = (State.BROKEN, State.WAITING, DIGGING) if canvas.zoom >= _SIGNS_ZOOM else (State.BROKEN,)
        loads = {moment.armgs[dig.block].unit: dig.load for dig in moment.digs}
        for trolleys, rail_m, angle in (
            (moment.mains, BOOM_M, 0),
            (moment.portals, PORTAL_M, 0),
            (moment.armgs, BOOM_M, math.pi / 2),
        ):
            for index, one in [(index, one) for index, one in enumerate(trolleys) if naming or one.state in shown]:
                if one.unit in named or not canvas.camera.sees(one.x_m, one.y_m):
                    continue
                spots = round_about(CoveredArea(one.x_m, one.y_m, 2 * rail_m + 2, 5, angle))
                if angle and naming:
                    words = self._terminal.blocks[index].armg
                    if self._run and one.state == DIGGING and one.unit in loads:
                        load = loads[one.unit]  # A plate has no room for two boxes' numbers.
                        words += f" digs for {'twins' if self._run.boxes['twin'][load] else box_name(self._run, load)}"
                    yield Label.at(canvas, self._badges.on_the_map(canvas, one.state, words), spots)
                elif one.state in shown:
                    yield Label.at(canvas, self._badges.on_the_map(canvas, one.state), spots)

    def _places(self, canvas: Canvas) -> Iterator[Label]:
        terminal, theme, ui = self._terminal, canvas.theme, canvas.ui
        west, _, east, _ = canvas.camera.bounds_m
        for ship in (one for one in terminal.ships if west - one.length_m < one.x_m < east + one.length_m):
            name = self._badges.plate(canvas, ship.name, theme.deep_water, 14, ink=mix(theme.water, theme.text, 0.8))
            stern, side = ship.x_m - ship.length_m / 2, ship.y_m - ship.beam_m / 2
            below = (ship.x_m, self._seaward_m - 26 / canvas.zoom, 0, -1)
            aft = (stern, side - 2, 1, -1)
            spots: list[Spot] = [aft, below] if canvas.zoom >= NUMBERS_ZOOM else [below, aft]
            under: list[Spot] = [(x, side - 2, 0, -1) for x in ship.bays_x_m[::-1]]
            yield Label.at(canvas, name, [*spots, *under, (stern, ship.y_m, 1, 0)])
        for area in terminal.closed_areas:
            name = self._badges.plate(canvas, area.name, theme.panel, 13, ink=theme.closed)
            yield Label.at(canvas, name, _on_or_beside(area.corners_m, name, canvas.camera.px_per_m))
        if canvas.zoom < NUMBERS_ZOOM:
            return
        for text, y in self._zones():
            zone = self._badges.plate(canvas, text, theme.outside, 13, ink=theme.faint_text)
            yield Label.at(
                canvas,
                zone,
                ((-2, y, -1, 0) if west < 0 else (terminal.quay_length_m + 2, y, 1, 0),),
            )
        if self._run and self._run.dividers:
            for group in self._run.groups:
                slots = [terminal.slots[slot] for slot in group.slots]
                middle, y = (slots[0].x_m + slots[-1].x_m) / 2, slots[0].y_m + terminal.vehicle.length_m / 2 + 2
                xs = sorted([middle, *(slot.x_m for slot in slots)], key=lambda x: abs(x - middle))
                name = canvas.lettering.line(group.name, 15 * ui, theme.faint_text, True, 240 * ui)
                yield Label.at(canvas, name, [(x, y, 0, 1) for x in xs])

    def _zones(self) -> Iterator[tuple[str, float]]:
        terminal, block = self._terminal, self._terminal.blocks[0]
        for text, kind in (("Work lanes", "work"), ("Pass lanes", "pass"), ("Highway", "highway")):
            lanes = terminal.lanes_of(kind)
            yield text, (lanes[0].y_m + lanes[-1].y_m) / 2
        yield "Quay", sum(terminal.rails_y_m) / 2
        yield "Buffer", terminal.slots[0].y_m
        yield "Racks" if block.has_racks else "Handover", block.handover_y_m
        yield "Yard", (block.stacks_y_m + block.end_y_m) / 2

    def _small_print(self, canvas: Canvas, moment: Moment, labelled: Sequence[Subject]) -> Iterator[Label]:
        terminal, theme, ui, sees = self._terminal, canvas.theme, canvas.ui, canvas.camera.sees
        if self._run:
            holders: list[MachinePose | Parked] = [*moment.machines, *moment.platforms, *moment.racks]
            for holder in canvas.camera.in_view(holders):
                if holder.box != NOBODY and Subject("box", holder.box) not in labelled:
                    name = self._badges.plate(canvas, box_name(self._run, holder.box), theme.panel, 11)
                    # A name must leave enough of its box to show whether that is striped.
                    if name.width < 0.55 * BOX_LENGTH_M[40] * canvas.camera.px_per_m:
                        yield Label.at(canvas, name, ((holder.x_m, holder.y_m, 0, 0),))
        faint = mix(theme.apron, theme.faint_text, 0.6)
        for slot in canvas.camera.in_view(terminal.slots, 10):
            spot = (slot.x_m, slot.y_m + terminal.vehicle.length_m / 2 + 1, 0, 1)
            yield Label.at(canvas, canvas.lettering.line(slot.name, 11 * ui, faint), (spot,))
        for ship in (ship for ship in terminal.ships if sees(ship.x_m, ship.y_m, ship.length_m)):
            for number, x in zip(ship.bay_numbers, ship.bays_x_m, strict=True):
                if sees(x, ship.y_m, ship.beam_m):
                    bay = canvas.lettering.line(f"Bay {number:02}", 12 * ui, mix(theme.water, theme.text, 0.6))
                    yield Label.at(canvas, bay, ((x, ship.y_m - ship.beam_m / 2 - 1.8, 0, -1),))

"""The side view's words: what each machine does or whom it waits for, and the names of the AGVs and the places."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from pygame import Rect, Surface

from agents.records import NOBODY, Activity, State
from layouts.cargo.moves import Move
from layouts.terminal.parts import PLATFORM_HEIGHT_M, YARD_BAY_PITCH_M, Lane, Point, Slot
from sim.trace.run import SINGLE, Run
from sim.viewer.canvas import Canvas
from sim.viewer.paint.cache import SurfaceCache
from sim.viewer.paint.lines import hairline
from sim.viewer.paint.shapes import card
from sim.viewer.scene.badges import Badges
from sim.viewer.side.machines import covers_on_quay
from sim.viewer.side.profile import Profile
from sim.viewer.side.scene import SideScene
from sim.viewer.side.strips import GroundStrip, Strips
from sim.viewer.theme import mix
from sim.words import lift_name, state_words

_WIDEST, _WORDY, _NARROWEST = 400, 310, 130
"""The widths of a card: at most, to hold most sentences in one line, and to hold any words but its name."""

_PLATES, _CARDS = 10, 38
"""How far below the ground the AGVs' plates and the machines' cards begin. All are pixels at a text scale of 1."""

_HELD_UP = (State.WAITING, State.BLOCKED, State.BROKEN)


class Words(NamedTuple):
    """The content of a card."""

    name: str
    text: str
    state: int | None = None


def words_of(run: Run, scene: SideScene, unit: int, name: str = "") -> Words:
    """A machine's card. Its own crane and twins go unnamed, for room, and a wait for the platform says so."""
    row, crane = run.states[scene.state_rows[unit]], run.terminal.quay_cranes[scene.crane].name
    state, kind = scene.states[unit], run.units[unit].kind
    text = "idle" if state == State.IDLE else state_words(run, row).replace(f"for {crane} ", "for the ")
    if row["box"] != NOBODY and run.boxes["twin"][row["box"]] != SINGLE:
        text = text.replace(lift_name(run, row["box"]), "the twins")
    if state == State.WAITING and NOBODY not in (row["cause"], row["box"]):
        is_load, cause = run.boxes["move"][row["box"]] == Move.LOAD, int(row["cause"])
        slot_wait = ("portal", Activity.PICK, "main") if is_load else ("main", Activity.PUT, "portal")
        if (kind, row["task"], run.units[cause].kind) == slot_wait:
            text += " to free a slot"
    return Words(name or run.units[unit].name, text, state)


class CaptionBoard:
    """The labels of one picture. One that would overlap another, or leave its room, is left out."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.pieces, self.taken = canvas, list[Surface](), list[Rect]()

    def put(self, piece: Surface, room: Rect, spots: Iterable[Rect]) -> Rect | None:
        for spot in spots:
            if room.contains(spot := spot.clamp(room)) and spot.inflate(4, 2).collidelist(self.taken) < 0:
                self.pieces.append(piece)
                self.taken.append(spot)
                return spot
        return None

    def lead(self, *points_px: Point) -> None:
        """A faint line from a card to its machine."""
        canvas = self.canvas
        area = hairline(canvas.surface, points_px, mix(canvas.theme.outside, canvas.theme.faint_text, 0.7))
        canvas.note(points_px, area.inflate(2, 2))


class Captions:
    """Labels a side view. The cards keep their places while the machines move, so they can be read in a video."""

    def __init__(self, run: Run, profile: Profile) -> None:
        self._run, self._profile, self._badges, self._cards = run, profile, Badges(), SurfaceCache(8 << 20)
        self._said: dict[int, tuple[object, Words]] = {}
        self._named: tuple[object, list[tuple[Surface, Rect, Rect]]] = None, []
        lanes = run.terminal.lanes_of
        parts: dict[str, Sequence[Lane | Slot]] = {
            "Pass lanes": lanes("pass"),
            "Buffer": run.terminal.slots,
            "Highway": lanes("highway"),
        }
        self._apron = [(name, fmean(one.y_m for one in part), 5.2, "midbottom") for name, part in parts.items() if part]

    def draw(self, canvas: Canvas, strips: Strips, scene: SideScene, progress: str) -> list[Rect]:
        board = CaptionBoard(canvas)
        self._trolleys(board, strips.quay, scene)
        self._under_the_quay(board, strips.quay, scene, progress)
        self._under_the_yard(board, strips.yard, scene)
        for strip in strips.all:
            agvs = scene.yard_agvs if strip is strips.yard else scene.agvs
            places = [(agv, float(scene.poses.y_m[agv])) for agv in agvs]
            self._plates(board, strip, scene, [*places, scene.armg[:2]])
        self._places(board, strips, scene)
        canvas.pictures(list(zip(board.pieces, board.taken, strict=True)))
        return board.taken

    def _trolleys(self, board: CaptionBoard, quay: GroundStrip, scene: SideScene) -> None:
        """The main trolley's card is above the boom. The portal trolley's is at its rail's end, if there is room."""
        run, profile, ui = self._run, self._profile, board.canvas.ui
        (leg_px, boom_px), gap = quay.to_px(run.terminal.rails_y_m[0] - 1, profile.boom_m + 2), 10 * ui
        sky = quay.area.inflate(-16 * ui, -8 * ui)
        top_px = max(sky.top, min(quay.to_px(0, profile.apex_m + 1)[1], boom_px - 90 * ui))
        width_px = min(max(leg_px - gap - sky.left, _WORDY * ui), sky.width / 2 + gap)
        room = Rect(sky.left, top_px, max(width_px, leg_px - gap - sky.left), boom_px - gap - top_px)
        words, tip_px = self._words(scene, scene.main.unit, "Main trolley"), quay.to_px(profile.sea_m + 3)[0]
        if spot := self._card(board, words, room, topleft=(tip_px, top_px)):
            from_px, to_px, level_px = spot.left + 2 * gap, quay.to_px(scene.main.y_m)[0], boom_px - 0.7 * gap
            board.lead((from_px, spot.bottom), (from_px, level_px), (to_px, level_px), (to_px, boom_px))
        words = self._words(scene, scene.portal.unit, "Portal trolley")
        end_px, rail_px = quay.to_px(run.terminal.lanes_of("work")[-1].y_m + 3.5, profile.portal_m + 0.6)
        room = Rect(end_px + 2 * gap, sky.top, sky.right - end_px - 2 * gap, quay.to_px(0, 11)[1] - sky.top)
        if room.width >= 240 * ui and self._card(board, words, room, topleft=(room.left, rail_px - 15 * ui)):
            board.lead((end_px, rail_px), (room.left, rail_px))
            return
        left_px = max(leg_px + 4 * gap, spot.right + gap if spot else 0)
        room = Rect(left_px, top_px, sky.right - left_px, boom_px - gap - top_px)
        if spot := self._card(board, words, room, topright=(min(room.right, end_px + 180 * ui), top_px)):
            x_px = min(max(end_px - quay.px_per_m / 2, spot.left + gap), spot.right - gap)
            board.lead((x_px, spot.bottom), (x_px, rail_px - 0.6 * quay.px_per_m))

    def _under_the_quay(self, board: CaptionBoard, quay: GroundStrip, scene: SideScene, progress: str) -> None:
        run, ui = self._run, board.canvas.ui
        room = _ground(quay, ui, _CARDS)
        room = room.clip(Rect(quay.to_px(1)[0] + 6 * ui, room.top, room.width, room.height))
        crane, gantry = run.terminal.quay_cranes[scene.crane], scene.gantry
        bay = Words(f"Bay {scene.bay.number:02}", progress)
        if scene.states[gantry] in (State.TRAVELLING, State.BROKEN):
            bay = self._words(scene, gantry, crane.name)
        split = round(min(room.left + room.width / 2, max(quay.to_px(crane.stop_y_m - 6)[0], room.left + 290 * ui)))
        self._card(board, bay, Rect(room.topleft, (split - room.left - 8 * ui, room.height)), topleft=room.topleft)
        if scene.agvs:
            room = Rect(split, room.top, room.right - split, room.height)
            self._card(board, self._words(scene, scene.agvs[0]), room, topleft=room.topleft)

    def _under_the_yard(self, board: CaptionBoard, yard: GroundStrip, scene: SideScene) -> None:
        """The ARMG's card, and to its left that of the AGV that it serves, while that AGV is in view."""
        run, ui = self._run, board.canvas.ui
        room, name = _ground(yard, ui, _CARDS), run.terminal.blocks[scene.block].name
        split = round(min(room.width / 2, (_WIDEST + 8) * ui))
        words = self._words(scene, scene.armg.unit, f"{run.units[scene.armg.unit].name}, block {name}")
        right = Rect(room.left + split, room.top, room.width - split, room.height)
        self._card(board, words, right, topleft=right.topleft)
        if scene.yard_agvs and scene.poses.y_m[scene.yard_agvs[0]] > yard.from_m:
            left = Rect(room.topleft, (split - 8 * ui, room.height))
            self._card(board, self._words(scene, scene.yard_agvs[0]), left, topleft=left.topleft)

    def _plates(
        self, board: CaptionBoard, strip: GroundStrip, scene: SideScene, units: list[tuple[int, float]]
    ) -> None:
        """Names units under their wheels, given each one's y. Those one behind another have their names in a row."""
        canvas, room = board.canvas, _ground(strip, board.canvas.ui, _PLATES, 0)
        for unit, y_m in units:
            if strip.from_m <= y_m < strip.to_m:
                state, name = scene.states[unit], self._run.units[unit].name
                is_normal = state not in (State.BLOCKED, State.BROKEN)
                plate = self._badges.plate(canvas, name, canvas.theme.panel) if is_normal else None
                plate = plate or self._badges.state(canvas, state, name)
                spot, step = plate.get_rect(midtop=(strip.to_px(y_m)[0], room.top)), plate.width + 8 * canvas.ui
                board.put(plate, room, (spot.move(step * aside, 0) for aside in (0, 1, -1, 2, -2)))

    def _places(self, board: CaptionBoard, strips: Strips, scene: SideScene) -> None:
        canvas, has_covers = board.canvas, bool(covers_on_quay(scene))
        if (view := (strips, canvas.ui, canvas.theme, scene.crane, scene.block, scene.row, has_covers)) != self._named[
            0
        ]:
            self._named = view, list(self._place_names(canvas, strips, scene, has_covers))
        for words, room, spot in self._named[1]:
            board.put(words, room, (spot,))

    def _place_names(
        self, canvas: Canvas, strips: Strips, scene: SideScene, has_covers: bool
    ) -> Iterator[tuple[Surface, Rect, Rect]]:
        """The name of each place, the room that it must keep to, and its spot."""
        terminal = self._run.terminal
        slots_y_m = terminal.quay_cranes[scene.crane].platform_y_m
        names = [("Platform", min(slots_y_m) - 3, PLATFORM_HEIGHT_M - 0.5, "midright")]
        names += [("Hatch covers", terminal.covers_y_m, 1.2, "midbottom")] * has_covers
        for name, y_m, z_m, anchor in names + self._apron:
            for strip in (one for one in strips.all if one.from_m <= y_m < one.to_m):
                words = canvas.lettering.line(name, 15 * canvas.ui, canvas.theme.faint_text)
                spot = words.get_rect(**{anchor: strip.to_px(y_m, z_m)})
                if spot.left > strips.quay.to_px(terminal.rails_y_m[0] + 1)[0] or strip is not strips.quay:
                    yield words, strip.area, spot
        for before, after in pairwise(strips.all):
            if after.area.top < before.area.top:
                onward = canvas.lettering.line("to the yard »", 14 * canvas.ui, canvas.theme.faint_text)
                room = _ground(before, canvas.ui, _PLATES)
                yield onward, room, onward.get_rect(topright=room.topright)
        yard, block = strips.yard, terminal.blocks[scene.block]
        words = canvas.lettering.line(f"Row {scene.row}", 15 * canvas.ui, canvas.theme.faint_text)
        yield words, yard.area, words.get_rect(topleft=yard.area.move(10 * canvas.ui, 4 * canvas.ui).topleft)
        room = _ground(yard, canvas.ui, _PLATES)
        for bay in range(block.bays):
            x_px = yard.to_px(block.stacks_y_m + (bay + 0.5) * YARD_BAY_PITCH_M)[0]
            if room.left + 20 * canvas.ui < x_px < room.right - 20 * canvas.ui:
                words = canvas.lettering.line(f"{4 * bay + 2:02}", 13 * canvas.ui, canvas.theme.faint_text)
                yield words, room, words.get_rect(midtop=(x_px, room.top))

    def _words(self, scene: SideScene, unit: int, name: str = "") -> Words:
        """A unit's words are kept until its state changes."""
        key = (scene.state_rows[unit], scene.states[unit], scene.crane)
        if unit not in self._said or self._said[unit][0] != key:
            self._said[unit] = key, words_of(self._run, scene, unit, name)
        return self._said[unit][1]

    def _card(self, board: CaptionBoard, words: Words, room: Rect, **anchor: Point) -> Rect | None:
        """As much of a card as fits its room: with two lines under its name, with one, or with the name alone."""
        canvas = board.canvas
        width = min(room.width, round(_WIDEST * canvas.ui))
        for lines in (2, 1, 0) if width >= _NARROWEST * canvas.ui else (0,) * (width > 40 * canvas.ui):
            key = (words, width, lines, canvas.ui, canvas.theme)
            piece = self._cards.get(key) or self._cards.put(key, self._write(canvas, words, width, lines))
            if spot := board.put(piece, room, [piece.get_rect(**anchor)]):
                return spot
        return None

    def _write(self, canvas: Canvas, words: Words, within: int, most_lines: int) -> Surface:
        """Only a machine that is held up has a coloured edge."""
        theme, ui, letters = canvas.theme, canvas.ui, canvas.lettering
        pad, size = round(9 * ui), 16 * ui
        sign = None if words.state is None else self._badges.state(canvas, words.state)
        indent = sign.width + round(6 * ui) if sign else 0
        name = letters.line(words.name, 18 * ui, theme.text, True, within - 2 * pad - indent)
        is_held_up = words.state in _HELD_UP
        texts = letters.wrap(words.text, size, within - 2 * pad, most_lines) if most_lines else []
        ink = theme.text if is_held_up else theme.faint_text
        lines = [letters.line(text, size, ink, False, within - 2 * pad) for text in texts]
        width = max([indent + name.width, *(line.width for line in lines)]) + 2 * pad
        top, pitch = round(4 * ui), round(size * 1.25)
        edge = theme.states[words.state] if words.state is not None and is_held_up else theme.panel_edge
        piece = card((width, 2 * top + name.height + pitch * len(lines) + round(ui)), 8 * ui, theme.panel, edge)
        if sign:
            piece.blit(sign, (pad, top + (name.height - sign.height + 1) // 2))
        piece.blit(name, (pad + indent, top))
        piece.fblits((line, (pad, top + name.height - round(2 * ui) + pitch * row)) for row, line in enumerate(lines))
        return piece


def _ground(strip: GroundStrip, ui: float, down: float, margin: float = 8) -> Rect:
    """The room for labels, from some way below a strip's ground to its foot."""
    top = strip.area.top + strip.ground_px + round(down * ui)
    return Rect(strip.area.left + margin * ui, top, strip.area.width - 2 * margin * ui, strip.area.bottom - top - 2)

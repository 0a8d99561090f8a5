"""What lies over the map while the layout is changed: the handles, the selected part's buttons, and any problem."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from agents.records import State
from layouts.terminal.parts import Point
from sim.viewer.theme import Colour
from sim.viewer.window.parts.buttons import SIDE, button_row, row_width
from sim.viewer.window.parts.map_pointer import MapPointer, corners_of
from sim.viewer.window.state.layout_editor import LayoutEditor, middle_y_m
from sim.viewer.window.state.layout_parts import DISTANCE_KEYS, LANE_KINDS, Part, Problem, parts_of
from sim.viewer.window.widgets.pen import Control
from sim.viewer.window.workspace import Workspace
from sim.words import counted

Move = Callable[[Point, Point, object], object]

_OF_A_LANE = {"turn_lane": "Turn round", "add_lane": "Add a lane", "remove": "Remove"}
_NEW_AREA_M = 20, 8
_PROBLEM_WIDTH = 440
_NAMED_FROM = 2.6  # points to the metre. From further off, a band's name would cover those of the blocks.


def draw_layout_handles(over: MapPointer, workspace: Workspace) -> None:
    editor = workspace.runs.editor
    terminal, problem = editor.draft.terminal, editor.problem
    _draw_groups(over, editor)
    for part in (Part("buffer"), Part("handover"), *parts_of(terminal)):
        _draw_part(over, editor, part)
    for end in (0, 2):
        bounds_m = Part("buffer").bounds_m(terminal)
        at_m, stretch = (
            (bounds_m[end], terminal.slots[0].y_m),
            lambda _, now, token: editor.stretch_buffer(now[0], token),
        )
        _draw_grip(over, f"buffer end {end // 2 + 1}", at_m, stretch, "Drag for more or fewer slots")
    if problem and problem.part:
        _outline(over, editor, problem.part, over.pen.theme.states[State.BLOCKED], 0.3)
    if editor.selected and not (problem and problem.part == editor.selected):
        _outline(over, editor, editor.selected, over.pen.theme.accent, 0.2)
    for kind in DISTANCE_KEYS:
        _draw_name(over, editor, kind)
    if workspace.view.tool == "area":
        _offer_new_area(over, workspace)
    bar = _draw_selection(over, workspace, editor.selected) if editor.selected else None
    if problem:
        _draw_problem(over, editor, problem, bar)


def _outline(over: MapPointer, editor: LayoutEditor, part: Part, colour: Colour, opacity: float) -> None:
    terminal = editor.draft.terminal
    bounds_m = part.bounds_m(terminal)
    if part.kind == "area":
        corners_m = list(terminal.closed_areas[part.place or 0].corners_m)
    else:
        corners_m = corners_of(bounds_m[:2], bounds_m[2:])
        over.canvas.rectangle(bounds_m, colour, opacity)
    over.line([*corners_m, corners_m[0]], colour)


def _draw_part(over: MapPointer, editor: LayoutEditor, part: Part) -> None:
    terminal, pen = editor.draft.terminal, over.pen
    name, y_m = part.name(terminal), middle_y_m(part, terminal)

    def move(start: Point, now: Point, token: object) -> None:
        right_m, inland_m = now[0] - start[0], now[1] - start[1]
        editor.select(part, start[0])
        if part.kind == "area":
            corners_m = terminal.closed_areas[part.place or 0].corners_m
            editor.shape_area(part.place or 0, [(x + right_m, y + inland_m) for x, y in corners_m], token)
        elif part.place:
            editor.spread_lanes(part, y_m + inland_m, token)
        else:
            editor.move_band(part.kind, y_m + inland_m, token)

    def click() -> None:
        editor.select(part, over.to_m(pen.pointer)[0])

    deed = "change the spacing" if part.place and part.kind != "area" else "move it"
    tip = f"{name[0].upper()}{name[1:]}: {'' if part.place is None else 'click to change it, or '}drag to {deed}"
    label = f"area {part.place}" if part.kind == "area" else name
    control = Control(label, over.rect(part.bounds_m(terminal)), click, drag=over.dragging(move), tip=tip)
    if pen.add(control):
        _outline(over, editor, part, pen.tone(0.6), 0.2)


def _draw_grip(over: MapPointer, name: str, at_m: Point, move: Move, tip: str) -> None:
    pen, area = over.pen, Rect(0, 0, 18, 18).move_to(center=over.to_points(*at_m))
    hovered = pen.add(Control(name, area.copy(), drag=over.dragging(move), tip=tip))
    pen.plate(area.inflate(-6, -6), pen.theme.text if hovered else pen.theme.accent, pen.theme.panel, 3)


def _draw_name(over: MapPointer, editor: LayoutEditor, kind: str) -> None:
    """Just inland of the band, at the west end of what is in view."""
    terminal = editor.draft.terminal
    if kind in LANE_KINDS:
        lanes = terminal.lanes_of(kind)
        words = counted(len(lanes), f"{kind} lane") + f", {terminal.lane_pitch_m:g} m apart" * (len(lanes) > 1)
    elif kind == "buffer":
        words = f"{counted(len(terminal.slots), 'buffer slot')}, {terminal.slot_pitch_m:g} m apart"
    else:
        return
    x, y = over.to_points(0, Part(kind).bounds_m(terminal)[3])
    if over.area.top + 26 < y < over.area.bottom and over.canvas.camera.px_per_m > _NAMED_FROM * over.pen.scale:
        over.tag(words, (x, y - 13), align=0)


def _draw_groups(over: MapPointer, editor: LayoutEditor) -> None:
    checked, terminal, theme = editor.check.outcome, editor.draft.terminal, over.pen.theme
    if not checked or len(checked.groups) < 2 or editor.problem:
        return
    for divider in checked.dividers:
        over.line(list(divider), theme.text, 1.5)
    _, seaward, _, inland = Part("buffer").bounds_m(terminal)
    for group in (group for group in checked.groups if group.slots and group.slots[-1] < len(terminal.slots)):
        west, east = (terminal.slots[group.slots[end]].x_m for end in (0, -1))
        bounds_m = west - terminal.slot_pitch_m / 2, seaward, east + terminal.slot_pitch_m / 2, inland
        over.canvas.rectangle(bounds_m, theme.crane(group.quay_cranes[0]), 0.22)
        if (room := over.rect(bounds_m)).width > 70 and over.area.collidepoint(room.center):
            over.tag(counted(len(group.agvs), "AGV"), room.center)


def _offer_new_area(over: MapPointer, workspace: Workspace) -> None:
    editor = workspace.runs.editor
    place = len(editor.draft.terminal.closed_areas)

    def draw_out(start: Point, now: Point, token: object) -> None:
        editor.shape_area(place, _rectangle(start, now), token)

    def finish() -> None:
        workspace.view.tool = ""

    def click() -> None:
        (x, y), (long, deep) = over.to_m(over.pen.pointer), _NEW_AREA_M
        draw_out((x - long / 2, y - deep / 2), (x + long / 2, y + deep / 2), None)
        finish()

    over.pen.add(
        Control("new area", over.area.copy(), click, drag=over.dragging(draw_out), drop=finish, cursor="cross")
    )
    over.tag("Drag over the ground to close", (over.area.centerx, over.area.top), over.pen.theme.text)


def _rectangle(fixed: Point, dragged: Point) -> list[Point]:
    """It is at least a metre each way, or it would be no area."""
    x, y = (to if abs(round(to) - round(at)) >= 1 else round(at) + 1 for at, to in zip(fixed, dragged, strict=True))
    return corners_of(fixed, (x, y))


def _draw_selection(over: MapPointer, workspace: Workspace, part: Part) -> Rect:
    editor, pen = workspace.runs.editor, over.pen
    terminal, buttons = editor.draft.terminal, {"remove": "Remove"} if part.kind == "area" else _OF_A_LANE
    name = part.name(terminal)
    if part.kind == "area":
        west, seaward, east, inland = part.bounds_m(terminal)
        name, corners_m = (
            f"{name}, {east - west:g} × {inland - seaward:g} m",
            terminal.closed_areas[part.place or 0].corners_m,
        )
        for corner, at_m in enumerate(corners_m):
            reshape = partial(_move_corner, editor, part.place or 0, list(corners_m), corner)
            _draw_grip(over, f"corner {corner + 1}", at_m, reshape, "Drag to reshape the area")
    name = name[0].upper() + name[1:]
    beside = _place_of(over, editor, part if part.kind == "area" else Part(part.kind))
    words_width = min(pen.width(name, bold=True), 260)
    bar = Rect(0, 0, words_width + row_width(pen, buttons) + 28, SIDE + 8)
    bar = bar.move_to(midtop=(beside.centerx, beside.bottom + 10)).clamp(over.area.inflate(-16, -16))
    pen.plate(bar, pen.theme.panel, pen.theme.accent, 8)
    pen.shield("part", bar.copy())
    pen.text(name, bar.left + 14, bar.centery, bold=True, within=words_width + 2)
    button_row(pen, workspace, buttons, bar.left + words_width + 24, bar.centery)
    return bar


def _move_corner(
    editor: LayoutEditor, place: int, corners_m: list[Point], corner: int, _: Point, now: Point, token: object
) -> None:
    """An upright rectangle stays one."""
    if len(corners_m) == 4 and set(corners_m) == set(corners_of(corners_m[0], corners_m[2])):
        editor.shape_area(place, _rectangle(corners_m[corner - 2], now), token)
    else:
        editor.shape_area(place, [*corners_m[:corner], now, *corners_m[corner + 1 :]], token)


def _place_of(over: MapPointer, editor: LayoutEditor, part: Part) -> Rect:
    """Of a closed area, or of a band where the user took hold of it, or else in the middle of the map."""
    place = over.rect(part.bounds_m(editor.draft.terminal))
    if part.kind != "area":
        place.centerx = over.area.centerx if editor.held_x_m is None else round(over.to_points(editor.held_x_m, 0)[0])
    return place


def _draw_problem(over: MapPointer, editor: LayoutEditor, problem: Problem, bar: Rect | None) -> None:
    """Just inland of its part, or to seaward if there is no room. A line leads to the part."""
    pen, colour, within = over.pen, over.pen.theme.states[State.BLOCKED], over.area.inflate(-16, -16)
    lines = pen.wrap(problem.text, _PROBLEM_WIDTH - 56, most=7)
    card = Rect(0, within.top, _PROBLEM_WIDTH, 19 * len(lines) + 20).move_to(centerx=within.centerx)
    if problem.part:
        place = _place_of(over, editor, problem.part)
        card.midbottom = place.centerx, place.top - 30
        if card.top < within.top or (bar and card.colliderect(bar)):
            card.top = place.bottom + 10
            card.top = bar.bottom + 8 if bar and card.colliderect(bar) else card.top
        card.clamp_ip(within)
        top, bottom = (card.bottom, place.top) if card.top < place.top else (place.bottom, card.top)
        if top < bottom and card.left < place.centerx < card.right and not (bar and top <= bar.top < bottom):
            pen.rule(place.centerx - 1, top, 2, bottom - top, colour)
    pen.plate(card, pen.theme.panel, colour, 8)
    pen.shield("problem", card.copy())
    pen.icon("break_down", (card.left + 22, card.top + 19), colour)
    for index, line in enumerate(lines):
        pen.text(line, card.left + 42, card.top + 19 + 19 * index)

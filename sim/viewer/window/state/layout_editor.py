"""What the user does to the layout: the selected part, the fields, and the changes that clicks and drags make."""

from collections.abc import Callable, Container, Iterable, Mapping
from concurrent.futures import Executor
from itertools import count
from typing import Any

from layouts.base.errors import InputError
from layouts.scenario.changes import Keys
from layouts.terminal.parts import Point, Terminal
from sim.settings import Settings
from sim.viewer.renderer import Renderer
from sim.viewer.window.state.layout_check import LayoutCheck
from sim.viewer.window.state.layout_draft import LayoutDraft
from sim.viewer.window.state.layout_parts import DISTANCE_KEYS, LANE_KINDS, Part, Problem, parts_of, problem_of
from sim.viewer.window.widgets.fields import TextField

_FIELDS = {
    "apron.lane_pitch_m": ("Lane spacing, m", 0.5),
    "apron.slot_pitch_m": ("Slot spacing, m", 0.5),
    "apron.buffer_slots": ("Buffer slots", 1),
    "routes.groups": ("Groups", 1),
    "cargo.seed": ("Cargo seed", 1),
    **{key: (f"{kind.capitalize()}, m", 1) for kind, key in DISTANCE_KEYS.items()},
}
_LANE_PITCHES_M = [half / 2 for half in range(4, 25)]
_OTHER_WAY = {"east": "west", "west": "east"}


class LayoutEditor:
    """Turns the user's deeds into steps of a `LayoutDraft`."""

    def __init__(self, executor: Executor) -> None:
        self.fields = {key: TextField(label, step=step) for key, (label, step) in _FIELDS.items()}
        self.check = LayoutCheck(executor)
        self.held_x_m: float | None = None  # where along the quay the user last took hold
        self._selected: Part | None = None
        self._draft: LayoutDraft | None = None
        self._renderer: Renderer | None = None
        self._refusal: Problem | None = None
        self._taken: dict[str, str] = {}  # each field's text, as it was last read or written
        self._is_mistyped = False

    @property
    def draft(self) -> LayoutDraft:
        assert self._draft
        return self._draft

    @property
    def renderer(self) -> Renderer:
        if self._renderer is None or self._renderer.terminal is not self.draft.terminal:
            self._renderer = Renderer(self.draft.terminal)
        return self._renderer

    @property
    def selected(self) -> Part | None:
        return self._selected if self._selected in parts_of(self.draft.terminal) else None

    @property
    def lane(self) -> Part | None:
        return part if (part := self.selected) and part.kind in LANE_KINDS else None

    @property
    def problem(self) -> Problem | None:
        draft, checked = self.draft, self.check.outcome
        found = problem_of(checked.refusal, draft.source, draft.terminal) if checked and checked.refusal else None
        return self._refusal or draft.fault or found

    def start_from(self, source: str, scenario: Keys, terminal: Terminal) -> None:
        if self._draft and self._draft.source == source:
            self._draft.start_from(scenario, terminal)
        else:
            self._draft, self._selected = LayoutDraft(source, scenario, terminal), None
        self._fill_fields()

    def applied_to(self, settings: Settings) -> Settings:
        self.take_fields()
        if problem := (self._refusal if self._is_mistyped else self.draft.fault):
            raise InputError(f"The layout cannot work. {problem.text}")
        return self.draft.applied_to(settings)

    def take_fields(self, focus: object = None) -> None:
        """Takes in what has been typed. All that is typed into a field while it has the focus is one step."""
        typed = {key: field for key, field in self.fields.items() if field.value != self._taken[key]}
        refusal = None
        for key, field in typed.items():
            value = field.value.strip() or None if field.number is None else _plain(field.number)
            refusal = self.draft.change({key: value}, field) or refusal
        if typed:
            self._fill_fields(but=typed)
            self._refusal, self._is_mistyped = refusal, refusal is not None
        for field in self.fields.values():
            if field is not focus:
                self.draft.end_gesture(field)

    def step(self, way: int) -> None:
        if not self._is_mistyped:
            self.draft.step(way)
        self._fill_fields()

    def can_step(self, way: int) -> bool:
        return self.draft.can_step(way) or self._is_mistyped

    def select(self, part: Part | None, x_m: float | None = None) -> None:
        self._selected, self.held_x_m = part, x_m
        self._fill_fields()

    def select_next(self) -> None:
        parts = parts_of(self.draft.terminal)
        self.select(parts[(parts.index(self.selected) + 1) % len(parts) if self.selected else 0])

    def turn_lane(self) -> None:
        self._replace_selected(lambda way: [_OTHER_WAY[way]])

    def add_lane(self) -> None:
        self._replace_selected(lambda way: [way, way])

    def remove(self) -> None:
        if self._replace_selected(lambda _: []):
            self._selected = None

    def spread_lanes(self, lane: Part, y_m: float, gesture: object) -> None:
        """Takes the spacing that brings a lane nearest to `y_m`."""
        self._nearest("apron.lane_pitch_m", _LANE_PITCHES_M, lambda one: middle_y_m(lane, one) - y_m, gesture)

    def move_band(self, kind: str, y_m: float, gesture: object) -> None:
        """At the least distance that works, the key is left out, so that the band still gives way to the others."""
        first = Part(kind, 0 if kind in LANE_KINDS else None)
        self._nearest(DISTANCE_KEYS[kind], [None, round(y_m)], lambda one: middle_y_m(first, one) - y_m, gesture)

    def stretch_buffer(self, end_x_m: float, gesture: object) -> None:
        terminal = self.draft.terminal
        slots = max(1, round(2 * abs(end_x_m - terminal.quay_length_m / 2) / terminal.slot_pitch_m))
        self._nearest("apron.buffer_slots", [None, min(slots, 1000)], lambda one: len(one.slots) - slots, gesture)

    def shape_area(self, place: int, corners_m: Iterable[Point], gesture: object) -> None:
        """Gives a closed area these corners, to the metre. The place after the last makes a new one."""
        areas = list(self.draft.keys["closed_areas"])
        names = {area["name"] for area in areas}
        free = next(name for number in count(1) if (name := f"Works {number}") not in names)
        corners = [[round(x_m), round(y_m)] for x_m, y_m in corners_m]
        areas[place : place + 1] = [{"name": areas[place]["name"] if areas[place:] else free, "corners_m": corners}]
        self._selected, self.held_x_m = Part("area", place), None
        self._change({"closed_areas": areas}, gesture)

    def _replace_selected(self, replacement: Callable[[Any], list[Any]]) -> bool:
        part = self.selected
        assert part and part.place is not None
        key = "closed_areas" if part.kind == "area" else f"apron.{part.kind}_lanes"
        items = list(self.draft.keys[key])
        items[part.place : part.place + 1] = replacement(items[part.place])
        return self._change({key: items})

    def _nearest(self, key: str, values: Iterable[Any], miss: Callable[[Terminal], float], gesture: object) -> None:
        self._change({key: min(values, key=lambda value: abs(miss(self.draft.laid_out({key: value})[0])))}, gesture)

    def _change(self, keys: Mapping[str, Any], gesture: object = None) -> bool:
        if refusal := self.draft.change(keys, gesture):
            self._refusal = refusal
        else:
            self._fill_fields()
        return refusal is None

    def _fill_fields(self, but: Container[str] = ()) -> None:
        """A key that is left out shows, faintly, the value that it comes to."""
        keys, terminal = self.draft.keys, self.draft.terminal
        hints = {
            key: middle_y_m(Part(kind, 0 if kind in LANE_KINDS else None), terminal)
            for kind, key in DISTANCE_KEYS.items()
        }
        hints["apron.buffer_slots"] = len(terminal.slots)
        for key, field in self.fields.items():
            if key not in but and field.value != (text := "" if keys[key] is None else str(_plain(keys[key]))):
                field.put(text)
            field.hint, self._taken[key] = f"{hints[key]:g}" if key in hints else "", field.value
        self._refusal, self._is_mistyped = None, False


def middle_y_m(part: Part, terminal: Terminal) -> float:
    _, seaward, _, inland = part.bounds_m(terminal)
    return round((seaward + inland) / 2, 6)


def _plain(number: float) -> float:
    return int(number) if float(number).is_integer() else number

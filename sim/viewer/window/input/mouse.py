"""Passes the mouse's moves, clicks and wheel to the control under it."""

import math

from layouts.terminal.parts import Point
from sim.viewer.window.widgets.pen import Control, Pen
from sim.viewer.window.workspace import Workspace

_DRAG_FROM = 4
"""A press that moves by fewer points than this is still a click."""


class Mouse:
    """Handles the window's mouse events, and tells a click from a drag."""

    def __init__(self, workspace: Workspace, pen: Pen) -> None:
        self._desk, self._pen = workspace, pen
        self.held: Control | None = None
        self._last: Point = (0, 0)
        self._dragging = False

    @property
    def scrubbing(self) -> bool:
        return self.held is not None and self.held.name in ("timeline", "gantt axis")

    def move(self, pointer: Point) -> None:
        self._pen.pointer, held = pointer, self.held
        if held and held.slide:
            held.slide()
        elif held and held.drag and (self._dragging or math.dist(pointer, self._last) >= _DRAG_FROM):
            held.drag(pointer[0] - self._last[0], pointer[1] - self._last[1])
            self._last, self._dragging = pointer, True

    def press(self, pointer: Point) -> None:
        self._pen.pointer = self._last = pointer
        self.held, self._dragging = self._pen.under_pointer(), False
        if not self._desk.dialog and not (self.held and self.held.field):
            self._desk.focus = None
        if self.held and self.held.slide:
            self.held.slide()

    def release(self, pointer: Point) -> None:
        self._pen.pointer, held, self.held = pointer, self.held, None
        # A new run may have come since the press, so the control is taken as it is now.
        now = self._pen.under_pointer()
        if held and now and now.name == held.name and now.click and not self._dragging:
            now.click()
        elif held and held.drop and self._dragging:
            held.drop()

    def turn_wheel(self, steps: float) -> None:
        if (control := self._pen.under_pointer(wheel=True)) and control.wheel:
            control.wheel(steps)

"""Opens the window, and runs its loop of events and frames."""

import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import pygame

from layouts.base.errors import InputError
from layouts.terminal.parts import Point
from sim.settings import Settings
from sim.trace.run import Run
from sim.viewer.camera import Size
from sim.viewer.theme import load_theme
from sim.viewer.window.input.keyboard import Keyboard
from sim.viewer.window.input.mouse import Mouse
from sim.viewer.window.painter import WindowPainter
from sim.viewer.window.parts.bars import title_of
from sim.viewer.window.screen import Screen, scale_for
from sim.viewer.window.widgets.icons import icon
from sim.viewer.window.widgets.pen import NOWHERE
from sim.viewer.window.workspace import Workspace

FRAME_S = 1 / 60
_WAITING_FRAME_S = 1 / 20
"""While only a progress bar moves, the processor is better left to the worker."""

_TIP_AFTER_S = 0.4
_LONGEST_STEP_S = 0.25
_DEEDS = (pygame.KEYDOWN, pygame.MOUSEBUTTONUP, pygame.DROPFILE)


def watch(
    source: Settings | Sequence[Run],
    size: Size | None = None,
    speed: float = 20,
    at_s: float | None = None,
    theme: str = "dark",
    side: str | None = None,
    side_alone: bool = False,
) -> None:
    """Opens the window on a scenario, or on some runs side by side, and returns when it is closed."""
    with closing(Workspace(source, theme, speed, at_s)) as workspace:
        workspace.view.side.open(workspace.runs.bare.terminal, side, side_alone)
        with closing(Screen(size)) as screen:
            window = Window(workspace, screen)
            while not workspace.closing:
                window.step()
                window.rest()


class Window:
    """The window's loop. Each step passes events to the `Workspace`, lets time pass, and has the painter draw."""

    def __init__(self, workspace: Workspace, screen: Screen) -> None:
        self.workspace, self.screen, self.painter = workspace, screen, WindowPainter(workspace)
        self.screen.window.set_icon(icon("crane", 64, load_theme("dark").accent))
        self._mouse, self._keyboard = Mouse(workspace, self.painter.pen), Keyboard(workspace, self.painter.pen)
        self._stepped_s = self._touched_s = time.monotonic()
        self._tip_is_due = self._stale = self._was_in_motion = self._text_follows = False
        self._title = ""
        self.draw()
        workspace.runs.begin()

    def step(self) -> None:
        """One frame. Nothing is drawn if nothing has changed."""
        events, self._text_follows = self._keyboard.sift(pygame.event.get()), self.screen.takes_text
        for event in events:
            if self._stale and event.type in (*_DEEDS, pygame.MOUSEBUTTONDOWN):
                self.draw()  # This one may be meant for a control that the one before has just brought up.
            self._take(event)
            self._stale |= event.type in _DEEDS
        now_s, before_s = time.monotonic(), self._stepped_s
        self._stepped_s = now_s
        busy = self.workspace.advance(min(now_s - before_s, _LONGEST_STEP_S), self._mouse.scrubbing)
        if busy or events:
            self.draw(in_motion=not self._stale, pointing=bool(events))
        elif self._was_in_motion or (self._tip_is_due and before_s <= self._touched_s + _TIP_AFTER_S < now_s):
            self.draw()

    def rest(self) -> None:
        workspace = self.workspace
        lively = workspace.playback.playing or workspace.view.gliding or time.monotonic() - self._touched_s < 1
        time.sleep(max(0, self._stepped_s + (FRAME_S if lively else _WAITING_FRAME_S) - time.monotonic()))

    def draw(self, in_motion: bool = False, pointing: bool = False) -> None:
        surface, pen = self.screen.surface(), self.painter.pen
        control = self._mouse.held or pen.under_pointer()
        pen.hovered = control.name if control else ""
        with_tip = self._tip_is_due and time.monotonic() - self._touched_s >= _TIP_AFTER_S
        self.painter.draw(surface, scale_for(surface.size, self.screen.density), with_tip, in_motion, pointing)
        self.screen.show(surface)
        self.screen.point_with(control.cursor if control else "arrow")
        self.screen.take_text(self._keyboard.wants_text)
        self._stale, self._was_in_motion = False, in_motion
        if (title := f"{title_of(self.workspace)} - quaysim") != self._title:
            self.screen.window.title = self._title = title

    def _take(self, event: pygame.Event) -> None:
        self._touched_s, self._tip_is_due = time.monotonic(), event.type == pygame.MOUSEMOTION
        try:
            self._answer(event)
        except InputError as error:
            self.workspace.notifications.say(str(error), "error")

    def _answer(self, event: pygame.Event) -> None:
        match event.type:
            case pygame.QUIT | pygame.WINDOWCLOSE:
                self.workspace.closing = True
            case pygame.KEYDOWN:
                self._keyboard.press(event, self._text_follows)
            case pygame.KEYUP:
                self._keyboard.release(event)
            case pygame.TEXTINPUT:
                self._keyboard.type(event.text)
            case pygame.MOUSEMOTION:
                self._mouse.move(self._in_points(event.pos))
            case pygame.MOUSEBUTTONDOWN if event.button == pygame.BUTTON_LEFT:
                self._mouse.press(self._in_points(event.pos))
            case pygame.MOUSEBUTTONUP if event.button == pygame.BUTTON_LEFT:
                self._mouse.release(self._in_points(event.pos))
            case pygame.MOUSEWHEEL:
                self._mouse.turn_wheel(min(max(event.precise_y, -10), 10))
            case pygame.WINDOWLEAVE if not self._mouse.held:
                self.painter.pen.pointer = NOWHERE
            case pygame.DROPFILE:
                self.workspace.runs.open(Path(event.file))

    def _in_points(self, position: Point) -> Point:
        x_px, y_px = self.screen.to_px(position)
        return x_px / self.painter.pen.scale, y_px / self.painter.pen.scale

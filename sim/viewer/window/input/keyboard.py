"""Passes keys to the field that has the focus, or else to the window's actions."""

import pygame

from sim.viewer.window.input.actions import BY_KEY
from sim.viewer.window.input.key_names import key_name, typed_by
from sim.viewer.window.widgets.fields import ChoiceField, TextField
from sim.viewer.window.widgets.pen import Control, Pen
from sim.viewer.window.workspace import Workspace


class Keyboard:
    """Handles the window's key and text events."""

    def __init__(self, workspace: Workspace, pen: Pen) -> None:
        self._desk, self._pen = workspace, pen
        self._down: set[int] = set()
        self._typing = True

    def sift(self, events: list[pygame.Event]) -> list[pygame.Event]:
        """Drops surplus key repeats, so that a key repeats at most once a frame, and not in the frame of its release.

        pygame repeats a key by a timer, which runs on through a slow frame even if the key has been let go.
        """
        spent = {event.scancode for event in events if event.type == pygame.KEYUP}
        down, kept = set(self._down), []
        for event in events:
            if event.type == pygame.KEYUP:
                down.discard(event.scancode)
            elif event.type == pygame.KEYDOWN:
                if event.scancode in down & spent:
                    continue
                down.add(event.scancode)
                spent.add(event.scancode)
            kept.append(event)
        return kept

    @property
    def wants_text(self) -> bool:
        focus = self._desk.focus
        return isinstance(focus, TextField) and any(one.field is focus for one in self._pen.controls)

    def press(self, event: pygame.Event, text_follows: bool) -> None:
        """No text follows a key that was pressed before the window had seen its field open."""
        workspace, key, repeated = self._desk, key_name(event), event.scancode in self._down
        self._down.add(event.scancode)
        focused = self._focused()
        # The key that opens a field must not also be typed into it, even if it is held.
        self._typing = focused is not None and (self._typing or not repeated)
        if repeated and key in ("Esc", "Enter"):
            return
        if key == "Esc":
            self._back_out()
        elif key in ("Tab", "Shift+Tab"):
            self._move_focus(1 if key == "Tab" else -1)
        elif focused and self._edit(focused, key):
            if not text_follows and (text := typed_by(event)):
                self.type(text)
        elif not workspace.dialog or key == "Ctrl+Q":
            action = BY_KEY.get(key)
            if action and action.offered(workspace) and (action.repeats or not repeated):
                action.do(workspace)

    def release(self, event: pygame.Event) -> None:
        self._down.discard(event.scancode)

    def type(self, text: str) -> None:
        if isinstance(self._desk.focus, TextField) and (self._typing or not self._down or not text.isascii()):
            self._desk.focus.insert(text)

    def _focused(self) -> Control | None:
        control = next((one for one in self._pen.controls if one.field and one.field is self._desk.focus), None)
        self._desk.focus = control.field if control else None
        return control

    def _back_out(self) -> None:
        workspace = self._desk
        if workspace.dialog or workspace.help_shown or workspace.focus:
            workspace.dialog, workspace.help_shown, workspace.focus = None, False, None
        elif workspace.notifications.shown:
            workspace.notifications.dismiss(workspace.notifications.shown[-1])
        elif workspace.view.tool:
            workspace.view.toggle_tool("")
        elif workspace.editing:
            workspace.runs.editor.select(None)
        else:
            workspace.view.select(None)

    def _move_focus(self, way: int) -> None:
        workspace, fields = self._desk, [one.field for one in self._pen.controls if one.field][::way]
        if fields:
            workspace.focus = fields[
                (fields.index(workspace.focus) + 1) % len(fields) if workspace.focus in fields else 0
            ]
            if isinstance(workspace.focus, TextField):
                workspace.focus.select_all()

    def _edit(self, control: Control, key: str) -> bool:
        """Passes a key to a field. Returns whether the field used it."""
        field = control.field
        if key == "Enter":
            if control.submit:
                control.submit()
            return True
        if isinstance(field, ChoiceField) and control.choose:
            if key in ("Left", "Right"):
                control.choose(field.beside(1 if key == "Right" else -1))
            return key in ("Left", "Right")
        assert isinstance(field, TextField)
        if key == "Ctrl+V":
            field.insert(pygame.scrap.get_text())
        field.press(key)
        return key in ("Ctrl+A", "Ctrl+V") or not (key.startswith("Ctrl+") or key in ("F1", "F5"))

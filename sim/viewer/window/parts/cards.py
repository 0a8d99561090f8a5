"""What floats over the maps: work under way, messages and the tip under the mouse."""

import time
from functools import partial

from pygame import Rect

from agents.records import State
from sim.viewer.window.background.worker import Operation
from sim.viewer.window.parts.buttons import button
from sim.viewer.window.state.notifications import Notification
from sim.viewer.window.widgets.pen import SMALL, Control, Pen
from sim.viewer.window.workspace import Workspace
from sim.words import clock

_WIDTH = 680
_CLEAR_OF_MIDDLE = 40
_FIRST_START = "The first start takes up to a minute longer, while the code is compiled."
_FIRST_USE = "The first use of a solver, a routing or a whole call takes up to a minute to compile."
_LONG_SILENCE_S = 5


def draw_cards(pen: Pen, workspace: Workspace, over: Rect) -> None:
    """Stacks them upwards from the foot of the maps. Messages that would reach the middle wait their turn."""
    place = Rect(0, over.bottom - 8, min(_WIDTH, over.width - 24), 0)
    place.centerx = over.centerx
    for operation in workspace.operations:
        if not (operation is workspace.searches.operation and workspace.tab == "tries" and workspace.panel_shown):
            place.top = draw_operation(pen, workspace, operation, place) - 8
    notifications, room, fitting = workspace.notifications.in_sight, place.top - over.centery - _CLEAR_OF_MIDDLE, 0
    for notification in notifications:
        room -= _height(_lines(pen, notification, place)) + 8
        fitting += room >= 0 or not fitting
    for number, notification in enumerate(notifications[:fitting], 1):
        waiting = len(workspace.notifications.shown) - fitting if number == fitting else 0
        place.top = _draw_message(pen, workspace, notification, place, f"message {number}", waiting) - 8


def _remark(workspace: Workspace, operation: Operation) -> str:
    """Why a run that is being made may show no progress."""
    if operation is not workspace.runs.operation or not workspace.runs.is_making:
        return ""
    if not workspace.runs.has_made_one:
        return _FIRST_START
    is_silent = not operation.fraction and time.monotonic() - operation.stage_began_s > _LONG_SILENCE_S
    return _FIRST_USE if is_silent else ""


def _draw_plate(pen: Pen, foot: Rect, height: int) -> Rect:
    area = Rect(foot.left, foot.top - height, foot.width, height)
    pen.plate(area, pen.theme.panel, pen.tone(0.25), 10)
    pen.shield("card", area)
    return area


def draw_operation(pen: Pen, workspace: Workspace, operation: Operation, foot: Rect) -> int:
    """Returns the top of its card, which stands on `foot`."""
    remark = _remark(workspace, operation)
    area = _draw_plate(pen, foot, 80 if remark else 60)
    bar, spent_s = Rect(area.left + 16, area.top + 39, area.width - 118, 6), time.monotonic() - operation.stage_began_s
    left = "" if (left_s := operation.left_s) is None else f", {clock(left_s)} left"
    used = pen.faint(f"{operation.fraction:.0%}{left}" if operation.fraction else "", bar.right, area.top + 22, 1)
    pen.text(operation.stage, bar.left, area.top + 21, 14, bold=True, within=bar.width - used - 8)
    pen.plate(bar, pen.tone(0.14), radius=3)
    # A stage that cannot say how far it has got shows a piece that runs to and fro.
    sweep = Rect(bar.left + abs(spent_s * 0.7 % 2 - 1) * (bar.width - 70), bar.top, 70, 6)
    with pen.clipped(Rect(bar.topleft, (bar.width * operation.fraction, 6)) if operation.fraction else sweep):
        pen.plate(bar, pen.theme.accent, radius=3)
    if remark:
        pen.faint(remark, bar.left, area.top + 62, within=area.width - 32)
    if operation is workspace.operations[0]:
        button(pen, workspace, "cancel", Rect(area.right - 88, area.top + 15, 74, 30), "Cancel", "raised")
    return area.top


def _lines(pen: Pen, notification: Notification, foot: Rect) -> list[str]:
    return pen.wrap(notification.text, foot.width - 94, most=8)


def _height(lines: list[str]) -> int:
    return 22 + 19 * len(lines)


def _draw_message(
    pen: Pen, workspace: Workspace, notification: Notification, foot: Rect, name: str, waiting: int
) -> int:
    theme, lines = pen.theme, _lines(pen, notification, foot)
    area = _draw_plate(pen, foot, _height(lines))
    colours = {"done": theme.accent, "notice": theme.states[State.WAITING], "error": theme.states[State.BLOCKED]}
    pen.plate(Rect(area.left + 11, area.top + 11, 4, area.height - 22), colours[notification.kind], radius=2)
    for index, line in enumerate(lines):
        pen.text(line, area.left + 26, area.top + 20 + 19 * index, within=area.width - 90)
    if waiting:
        pen.faint(f"+{waiting}", area.right - 40, area.top + 20, 1)
    close = Control(
        name, Rect(area.right - 36, area.top + 6, 28, 28), partial(workspace.notifications.dismiss, notification)
    )
    close.tip, close.key = "Dismiss", "Esc"
    pen.button(close, sign="close")
    return area.top


def draw_tip(pen: Pen, control: Control, window: Rect) -> None:
    key_width = pen.width(control.key, SMALL, True) + 10 if control.key else 0
    area = Rect(0, control.area.bottom + 6, pen.width(control.tip, SMALL) + key_width + 20, 26)
    area.centerx = control.area.centerx if control.area.width < 150 else round(pen.pointer[0])
    if area.bottom > window.bottom:
        area.bottom = control.area.top - 6
    area.clamp_ip(window.inflate(-8, -8))
    pen.plate(area, pen.tone(0.92))
    pen.text(control.tip, area.left + 10, area.centery, SMALL, pen.theme.panel)
    pen.text(control.key, area.right - 10, area.centery, SMALL, pen.theme.panel, True, 1)

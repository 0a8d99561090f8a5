"""The button of an action."""

from functools import partial

from pygame import Rect

from sim.viewer.theme import Colour
from sim.viewer.window.input.actions import ACTIONS
from sim.viewer.window.input.key_names import key_label
from sim.viewer.window.widgets.icons import has_icon
from sim.viewer.window.widgets.pen import Control, Pen
from sim.viewer.window.workspace import Workspace

SIDE = 32


def control_of(workspace: Workspace, name: str, area: Rect) -> Control:
    action = ACTIONS[name]
    click = partial(action.do, workspace) if action.offered(workspace) else None
    return Control(name, area, click, tip=action.label, key=key_label(action.keys.split()[0]))


def button(
    pen: Pen,
    workspace: Workspace,
    name: str,
    area: Rect,
    words: str = "",
    look: str = "flat",
    ink: Colour | None = None,
) -> None:
    is_on = ACTIONS[name].is_on
    sign = name if has_icon(name) else ""
    pen.button(control_of(workspace, name, area), words, sign, "on" if is_on and is_on(workspace) else look, ink)


def _widths(pen: Pen, names: dict[str, str]) -> list[int]:
    return [pen.width(words) + 20 + 22 * has_icon(name) if words else SIDE for name, words in names.items()]


def row_width(pen: Pen, names: dict[str, str]) -> int:
    return sum(_widths(pen, names)) + 2 * len(names)


def button_row(
    pen: Pen, workspace: Workspace, names: dict[str, str], x: int, middle_y: int, leftwards: bool = False
) -> int:
    """Draws labelled buttons rightwards from `x`, or `leftwards`. Returns the x of the row's other end."""
    widths, whole = _widths(pen, names), row_width(pen, names)
    left = x - whole if leftwards else x
    for (name, words), width in zip(names.items(), widths, strict=True):
        button(pen, workspace, name, Rect(left + 1, middle_y - SIDE // 2, width, SIDE), words)
        left += width + 2
    return x - whole if leftwards else left

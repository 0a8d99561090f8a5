"""The button of an action."""

from functools import partial

from pygame import Rect

from sim.viewer.theme import Colour
from sim.viewer.window.actions import ACTIONS
from sim.viewer.window.desk import Desk
from sim.viewer.window.widgets.icons import has_icon
from sim.viewer.window.widgets.pen import Control, Pen

SIDE = 32


def control_of(desk: Desk, name: str, area: Rect) -> Control:
    action = ACTIONS[name]
    click = partial(action.do, desk) if action.offered(desk) else None
    return Control(name, area, click, tip=action.label, key=action.keys.split()[0])


def button(
    pen: Pen, desk: Desk, name: str, area: Rect, words: str = "", look: str = "flat", ink: Colour | None = None
) -> None:
    is_on = ACTIONS[name].is_on
    sign = name if has_icon(name) else ""
    pen.button(control_of(desk, name, area), words, sign, "on" if is_on and is_on(desk) else look, ink)


def _widths(pen: Pen, names: dict[str, str]) -> list[int]:
    return [pen.width(words) + 20 + 22 * has_icon(name) if words else SIDE for name, words in names.items()]


def row_width(pen: Pen, names: dict[str, str]) -> int:
    return sum(_widths(pen, names)) + 2 * len(names)


def button_row(pen: Pen, desk: Desk, names: dict[str, str], x: int, middle_y: int, leftwards: bool = False) -> int:
    """Buttons with their words, from x on or else up to x. Returns the row's other end."""
    widths, whole = _widths(pen, names), row_width(pen, names)
    left = x - whole if leftwards else x
    for (name, words), width in zip(names.items(), widths, strict=True):
        button(pen, desk, name, Rect(left + 1, middle_y - SIDE // 2, width, SIDE), words)
        left += width + 2
    return x - whole if leftwards else left

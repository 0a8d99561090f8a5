"""Draws text fields and choices."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from pygame import Rect

from sim.viewer.window.widgets.fields import ChoiceField, TextField
from sim.viewer.window.widgets.pen import Control, Pen

HEIGHT = 30
_OPTION_PADDING = 8
Submit = Callable[[], object] | None


class FocusHolder(Protocol):
    """Whatever knows which field gets the keys."""

    focus: TextField | ChoiceField | None


def height_of(pen: Pen, field: TextField | ChoiceField, width: int) -> int:
    """A choice takes further lines if its options do not fit on one."""
    return HEIGHT * (len(_lines_of(pen, field, width)) if isinstance(field, ChoiceField) else 1)


def _lines_of(pen: Pen, choice: ChoiceField, width: int) -> list[list[str]]:
    lines: list[list[str]] = [[]]
    for option in choice.options:
        if lines[-1] and sum(pen.width(one) + _OPTION_PADDING for one in [*lines[-1], option]) > width - 4:
            lines.append([])
        lines[-1].append(option)
    return lines


def draw_field(
    pen: Pen, holder: FocusHolder, field: TextField | ChoiceField, area: Rect, submit: Submit = None
) -> None:
    if isinstance(field, ChoiceField):
        draw_choice(pen, holder, field, area, submit)
    else:
        draw_text_field(pen, holder, field, area, submit)


def draw_choice(
    pen: Pen,
    holder: FocusHolder,
    choice: ChoiceField,
    area: Rect,
    submit: Submit = None,
    choose: Callable[[str], object] | None = None,
) -> None:
    choose = choose or partial(setattr, choice, "value")
    pen.plate(area, pen.tone(0.05), pen.theme.accent if holder.focus is choice else pen.theme.panel_edge, 7)
    pen.add(Control(choice.label, area, field=choice, choose=choose, submit=submit, cursor="arrow"))
    lines = _lines_of(pen, choice, area.width)
    pitch = area.height // len(lines)
    for number, options in enumerate(lines):
        widths = [pen.width(option) for option in options]
        left, spare = area.left + 2.0, (area.width - 4 - sum(widths)) / len(widths)
        for option, width in zip(options, widths, strict=True):
            place = Rect(left, area.top + number * pitch + 2, width + spare, pitch - 4)
            control = Control(f"{choice.label}: {option}", place, partial(choose, option))
            pen.button(control, option, look="on" if option == choice.value else "flat")
            left += width + spare


def draw_text_field(
    pen: Pen, holder: FocusHolder, field: TextField, area: Rect, submit: Submit = None, sign: str = ""
) -> None:
    theme, focused = pen.theme, holder.focus is field
    pen.plate(area, pen.tone(0.05), theme.accent if focused else theme.panel_edge, 7)
    inside = Rect(area.left + (32 if sign else 10), area.top + 2, 0, area.height - 4)
    inside.width = area.right - inside.left - (54 if field.step else 8)
    before_caret = pen.width(field.value[: field.caret]) if focused else 0
    left = inside.left - max(0, before_caret - inside.width + 2)

    def click() -> None:
        if holder.focus is not field:
            holder.focus = field
            field.select_all()
            return
        gaps = [abs(left + pen.width(field.value[:caret]) - pen.pointer[0]) for caret in range(len(field.value) + 1)]
        field.caret, field.all_selected = gaps.index(min(gaps)), False

    pen.add(Control(field.label, area, click, cursor="text", field=field, submit=submit))
    if sign:
        pen.icon(sign, (area.left + 17, area.centery), theme.faint_text, 16)
    with pen.clipped(inside):
        if focused and field.all_selected and field.value:
            pen.fill(Rect(left, area.top + 6, before_caret, area.height - 12), pen.tint(theme.accent, 0.35))
        pen.text(field.value or field.hint, left, area.centery, colour=None if field.value else pen.tone(0.45))
        if focused:
            pen.rule(left + before_caret, area.top + 7, 0, area.height - 14, theme.text)
    for way, name, shift in ((-1, "minus", 52), (1, "plus", 27)) if field.step else ():
        place = Rect(area.right - shift, area.top + 3, 24, area.height - 6)
        pen.button(Control(f"{field.label}: {name}", place, partial(field.nudge, way)), sign=name)

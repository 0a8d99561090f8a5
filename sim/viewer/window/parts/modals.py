"""What takes over the whole window for a while: the list of keys, and the file dialog."""

from collections.abc import Callable
from functools import partial

from pygame import BLEND_RGB_MULT, Rect

from agents.records import State
from sim.viewer.window.input.actions import GROUPS
from sim.viewer.window.input.key_names import key_label
from sim.viewer.window.parts.buttons import button
from sim.viewer.window.state.file_dialog import FileDialog
from sim.viewer.window.widgets.column import Column, scrolling
from sim.viewer.window.widgets.inputs import HEIGHT, draw_field
from sim.viewer.window.widgets.pen import SMALL, Control, Pen
from sim.viewer.window.widgets.scroll import Scroll
from sim.viewer.window.workspace import Workspace

_KEY_COLUMNS = (
    ("Time", "Overlays"),
    ("View", "Mouse"),
    ("Debugger", "Charts"),
    ("Runs", "Files", "Window"),
    ("Layout", "Tries"),
)
_MOUSE = {"Select": "Click", "Pan": "Drag", "Zoom, or scroll": "Wheel", "Next field of a form": "Tab"}
_LABELS_WIDTH = 90


def _draw_modal(pen: Pen, window: Rect, size: tuple[int, int], title: str) -> Rect:
    pen.surface.fill((120, 120, 126), None, BLEND_RGB_MULT)
    pen.shield("veil", window)
    area = Rect((0, 0), size).move_to(center=window.center)
    pen.plate(area, pen.theme.panel, pen.tone(0.25), 12)
    pen.text(title, area.left + 24, area.top + 32, 17, bold=True, within=area.width - 48)
    return area


def draw_help(pen: Pen, workspace: Workspace, window: Rect) -> None:
    area = _draw_modal(pen, window, (1260, 630), "Keys")
    pen.add(Control("close keys", window, partial(setattr, workspace, "help_shown", False), cursor="arrow"))
    pen.icon("close", (area.right - 30, area.top + 32), pen.theme.faint_text)
    pitch = (area.width - 16) // len(_KEY_COLUMNS)
    for place, groups in enumerate(_KEY_COLUMNS):
        column = Column(pen, Rect(area.left + 8 + place * pitch, area.top + 46, pitch, area.height), Scroll(), 10)
        for group in groups:
            column.heading("Mouse and forms" if group == "Mouse" else group)
            actions = GROUPS.get(group, {}).values()
            for label, key in ({one.label: key_label(one.keys.split()[0]) for one in actions} or _MOUSE).items():
                line, width = column.take(22), max(24, pen.width(key, SMALL) + 14)
                cap = Rect(line.right - width, line.top + 1, width, 20)
                pen.plate(cap, pen.tone(0.08), pen.theme.panel_edge, 5)
                pen.text(key, *cap.center, SMALL, align=0.5)
                pen.text(label, line.left, line.centery, SMALL, pen.tone(0.8), within=line.width - width - 6)
    button(pen, workspace, "quit", Rect(area.right - 170, area.top + 17, 110, 30), "Quit quaysim", "raised")


def draw_dialog(pen: Pen, workspace: Workspace, dialog: FileDialog, window: Rect) -> None:
    fields = (dialog.name, *dialog.fields)
    area = _draw_modal(pen, window, (600, 410 + 38 * len(fields)), dialog.title)
    column = Column(pen, Rect(area.left, area.top + 54, area.width, area.height), Scroll(), 24)

    def close() -> None:
        workspace.dialog = workspace.focus = None

    def confirm() -> None:
        if dialog.confirm():
            close()

    folder = str(dialog.folder)
    pen.faint(
        folder if len(folder) < 80 else "…" + folder[-78:], column.left, column.take(22, 2).centery, 0, column.width
    )
    _draw_entries(pen, dialog, column.take(226, 12), confirm)
    for field in fields:
        line = column.take(HEIGHT, 8)
        pen.text(field.label, line.left, line.centery, colour=pen.theme.faint_text)
        draw_field(
            pen,
            workspace,
            field,
            Rect(line.left + _LABELS_WIDTH, line.top, line.width - _LABELS_WIDTH, HEIGHT),
            confirm,
        )
    column.width -= 210
    column.paragraph(dialog.problem, SMALL, pen.theme.states[State.BLOCKED])
    accept = Rect(area.right - 120, area.bottom - 56, 96, 34)
    pen.button(Control("dialog cancel", accept.move(-104, 0), close), "Cancel", look="raised")
    pen.button(Control("dialog confirm", accept, confirm), dialog.verb, look="main")


def _draw_entries(pen: Pen, dialog: FileDialog, area: Rect, confirm: Callable[[], None]) -> None:
    def choose(is_file: bool, name: str) -> None:
        if not is_file:
            dialog.enter(dialog.folder / name)
        elif dialog.name.value == name and dialog.verb != "Replace":  # the second click of two
            confirm()
        else:
            dialog.name.put(name)

    pen.plate(area, pen.tone(0.03), pen.theme.panel_edge, 8)
    with scrolling(pen, "files", area.inflate(-2, -8), dialog.scroll) as column:
        for index, line in column.rows(len(dialog.entries), 27):
            is_file, name = dialog.entries[index]
            column.link(f"file {name}", line, partial(choose, is_file, name), is_file and name == dialog.name.value)
            pen.icon("file" if is_file else "open", (line.left + 8, line.centery), pen.tone(0.6), 16)
            pen.text("Up one folder" if name == ".." else name, line.left + 26, line.centery, within=line.width - 26)

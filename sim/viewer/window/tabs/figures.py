"""The measures of the runs on the screen, or of one run beside the run before it."""

from sim.analysis.measures import MeasureRow, side_by_side
from sim.viewer.theme import Colour
from sim.viewer.window.parts.buttons import button
from sim.viewer.window.state.tries import Try
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.widgets.pen import SMALL
from sim.viewer.window.workspace import Workspace
from sim.words import clock, duration

_CELL = 58
_WIDE_CELL = 92
_MOST_CELLS_BESIDE_A_LABEL = 3


def write_figures(column: Column, workspace: Workspace) -> None:
    runs = workspace.runs
    before = runs.previous if len(runs.panes) == 1 else None
    tries = [before, workspace.pane.tried] if before else [pane.tried for pane in runs.panes]
    column.y += 12
    button(column.pen, workspace, "schedule", column.take(30), "Save what was carried out as a schedule", "raised")
    column.heading("Before and now" if before else "Figures for the whole run")
    if runs.previous and (before or runs.previous not in tries):
        _write_verdict(column, workspace, runs.previous)
    headers = ["before", "now"] if before else _headers(workspace)
    _write_table(column, tries, headers if len(tries) > 1 else [], with_change=before is not None)
    if summary := workspace.pane.run.cargo_summary:
        column.heading("What the cargo files say")
        for line in summary.lines():
            column.note(line)
    if notices := workspace.pane.run.notices:
        column.heading("Notices")
        for notice in notices:
            column.note(notice)
    column.heading("The command for this run")
    column.note(workspace.pane.run.settings.command("watch"))


def _headers(workspace: Workspace) -> list[str]:
    """What tells the runs apart, if a word does; or else their numbers."""
    words = [facts[0].removesuffix(" dispatch") for facts in workspace.runs.differences]
    is_telling = len(set(words)) == len(words) and max(map(len, words)) <= (8 if len(words) > 2 else 13)
    return words if is_telling else [f"try {pane.tried.number}" for pane in workspace.runs.panes]


def _write_verdict(column: Column, workspace: Workspace, before: Try) -> None:
    now, gain_s = workspace.pane.tried, before.run.makespan_s - workspace.pane.run.makespan_s
    verdict = f"{duration(abs(gain_s))} {'sooner' if gain_s > 0 else 'later'} than" if abs(gain_s) > 0.05 else "as did"
    column.paragraph(f"Try {now.number} ends at {clock(now.run.makespan_s)}, {verdict} try {before.number}.", gap=2)
    changes = workspace.runs.tries.in_words(now, before)
    column.note(f"{changes[0].upper()}{changes[1:]}.")
    button(column.pen, workspace, "beside", column.take(30, 8), "Watch both side by side", "raised")


def _write_table(column: Column, tries: list[Try], headers: list[str], with_change: bool) -> None:
    pen, headers = column.pen, headers + ["change"] * with_change
    labels_above = len(headers) > _MOST_CELLS_BESIDE_A_LABEL
    cell = column.width // len(headers) if labels_above else _CELL if len(headers) > 2 else _WIDE_CELL
    rights = [column.right - cell * place for place in range(max(1, len(headers)))][::-1]
    if headers:
        line = column.take(22)
        for words, right in zip(headers, rights, strict=True):
            pen.text(words, right, line.centery, SMALL, pen.theme.faint_text, True, 1, cell - 2)
    for rows in side_by_side([one.analysis.measures for one in tries]):
        line, label = column.take(23), rows[0].label + f", {rows[0].unit}" * bool(rows[0].unit)
        pen.rule(line.left, line.top, line.width, 0, pen.tone(0.08))
        if labels_above:
            pen.faint(label, line.left, line.centery, 0, line.width)
            line = column.take(16, 4)
        cells: list[tuple[str, Colour | None]] = [(_short(row), None) for row in rows]
        if with_change:
            cells.append((_change(*rows), pen.theme.accent))
        for (words, ink), right in zip(cells, rights, strict=True):
            used = pen.text(words, right, line.centery, SMALL, ink, align=1)
            if right == rights[0] and not labels_above:
                pen.faint(label, line.left, line.centery, 0, right - used - line.left - 4)


def _short(row: MeasureRow) -> str:
    return f"{row.value:,.0f}" if abs(row.value) >= 10_000 else row.text


def _change(before: MeasureRow, now: MeasureRow) -> str:
    if before.text == now.text:
        return ""
    if before.value <= 0 or before.unit == "%":
        return f"{now.value - before.value:+,.1f}".replace("-", "−")
    percent = 100 * (now.value / before.value - 1)
    return f"{percent:+,.{int(abs(percent) < 10)}f}%".replace("-", "−")

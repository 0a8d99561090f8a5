"""The list of tries, each with what was changed, its figures, and what other seeds say of it."""

from functools import partial

from pygame import Rect

from agents.records import State
from sim.viewer.window.parts.buttons import button
from sim.viewer.window.state.repeats import verdict
from sim.viewer.window.state.tries import Try
from sim.viewer.window.tabs.cures import write_cures, write_progress
from sim.viewer.window.tabs.jams import write_switch
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.widgets.pen import SMALL, Control
from sim.viewer.window.workspace import Workspace
from sim.words import clock, counted


def write_tries(column: Column, workspace: Workspace) -> None:
    pen, tries = column.pen, workspace.runs.tries
    column.y += 12
    write_switch(column, workspace, workspace.lists)
    if workspace.lists.value == "cures":
        write_cures(column, workspace)
        return
    line = column.take(30, 10)
    button(pen, workspace, "repeat", line.move_to(width=156), "Repeat over seeds", "main")
    button(pen, workspace, "baseline", Rect(line.left + 162, line.top, 114, 30), "Make baseline", "raised")
    button(pen, workspace, "forget", Rect(line.right - 66, line.top, 66, 30), "Forget", "raised")
    write_progress(column, workspace)
    for one in reversed(tries.all):
        _write_try(column, workspace, one)
    if len(tries.all) == 1:
        column.y += 8
        column.note("Each run that you make in the Change or the Layout tab is kept here.")


def _write_try(column: Column, workspace: Workspace, one: Try) -> None:
    pen, runs = column.pen, workspace.runs
    base, is_active = runs.tries.baseline_of(one), one is workspace.pane.tried
    words, found = runs.tries.in_words(one), verdict(one, base)
    words = words[0].upper() + words[1:]
    height = 56 + 19 * len(pen.wrap(words, column.width))
    height += 17 * len(pen.wrap(found.text, column.width, SMALL)) + 4 if found else 0
    whole, scroll = Rect(column.left, column.y, column.width, height), workspace.scrolls["tries"]
    if is_active and scroll.wanted_row is not None:
        scroll.reveal(0 if one is runs.tries.all[-1] else whole.top - column.top, whole.bottom - column.top)
        scroll.wanted_row = None
    column.link(f"try {one.number}", whole, partial(runs.show_try, one))
    if is_active:
        pen.plate(whole.inflate(16, 0), pen.theme.panel, pen.theme.accent)
    column.y += 4
    _write_heading(column, workspace, one, base)
    column.paragraph(words, gap=0)
    measures = one.analysis.measures
    figures = f"{counted(measures.blocking_count, 'blocking')}, blocked for {clock(measures.blocked_s)}"
    pen.faint(
        f"{figures}, planned {clock(one.run.plan.makespan_s)}", column.left, column.take(20, 4).centery, 0, column.width
    )
    if found:
        inks = {1: pen.theme.states[State.WORKING], 0: pen.theme.text, -1: pen.theme.states[State.BLOCKED]}
        column.paragraph(found.text, SMALL, inks[found.sign], gap=4)
    column.y = whole.bottom + 4


def _write_heading(column: Column, workspace: Workspace, one: Try, base: Try) -> None:
    pen, runs, line = column.pen, workspace.runs, column.take(28)
    left = line.left + max(52, pen.text(f"Try {one.number}", line.left, line.centery, 14, bold=True) + 10)
    end = "Stopped" if one.run.stall else clock(one.run.makespan_s)
    left += pen.text(end, left, line.centery, 14, bold=True) + 10
    percent = 100 * (one.run.makespan_s / base.run.makespan_s - 1) if base.run.makespan_s else 0
    change = f"{abs(percent):.1f}% {'later' if percent > 0 else 'sooner'}" if abs(percent) >= 0.05 else "no change"
    is_comparable = not (one.run.stall or base.run.stall)
    pen.text("baseline" if one is base else change * is_comparable, left, line.centery, colour=pen.theme.accent)
    if one is not workspace.pane.tried:
        place, tip = Rect(line.right - 80, line.top + 2, 82, 26), f"Show it beside try {workspace.pane.tried.number}"
        is_shown = any(pane.tried is one for pane in runs.panes)
        control = Control(f"beside try {one.number}", place, partial(runs.show_beside, one), tip=tip)
        pen.button(control, "Beside", "beside", "on" if is_shown else "flat")

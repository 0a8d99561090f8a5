"""The cures that a search has found for a try. A click makes one the next try."""

from functools import partial
from typing import TYPE_CHECKING

from pygame import Rect

from agents.records import State
from sim.viewer.window.input.actions import ACTIONS
from sim.viewer.window.parts.buttons import button
from sim.viewer.window.parts.cards import draw_operation
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.widgets.pen import Control
from sim.viewer.window.workspace import Workspace
from sim.words import duration

if TYPE_CHECKING:
    from sim.cure.findings import Cure


def write_progress(column: Column, workspace: Workspace) -> None:
    """A search takes long, so its card stands here, where it hides none of the map."""
    if operation := workspace.searches.operation:
        card = column.take(60, 10).inflate(16, 0)
        draw_operation(column.pen, workspace, operation, card.move(0, card.height))


def write_cures(column: Column, workspace: Workspace) -> None:
    cured, active = workspace.searches.cured, workspace.pane.tried
    if cured is not active:
        look = "raised" if cured else "main"
        button(column.pen, workspace, "cure", column.take(30, 10), f"Find cures for try {active.number}", look)
    write_progress(column, workspace)
    if not (cured and cured.findings):
        column.note(
            "It proposes changes from the kinds and places of the blockings, tries them alone and together, and tests "
            "the best on fresh seeds. That takes about a hundred runs, in the background."
        )
        return
    column.pen.text(f"Cures for try {cured.number}", column.left, column.take(24, 2).centery, 14, bold=True)
    column.note(" ".join(cured.findings.sentences))
    for rank, cure in enumerate(cured.findings.cures, 1):
        _write_cure(column, workspace, rank, cure, cured.findings.baseline_s)


def _write_cure(column: Column, workspace: Workspace, rank: int, cure: "Cure", baseline_s: float) -> None:
    pen, searches = column.pen, workspace.searches
    pen.rule(column.left, column.take(6).top, column.width, 0)
    line, made = column.take(28, 2), searches.try_of(cure)
    saved = f"Saves {100 * cure.saved_s / baseline_s:.1f} ± {cure.interval_s / baseline_s:.1%}"
    used = pen.text(saved, line.left, line.centery, 14, pen.theme.states[State.WORKING], True)
    pen.faint(duration(cure.saved_s), line.left + used + 10, line.centery)
    control = Control(f"cure {rank}", Rect(line.right - 96, line.top, 96, 28), partial(workspace.try_cure, cure))
    if cure is searches.next_cure:
        control.tip, control.key = "Run it as the next try", ACTIONS["try_cure"].keys
    pen.button(control, f"Show try {made.number}" if made else "Try it", look="main" if control.key else "raised")
    words = ", ".join(cure.words)
    column.paragraph(words[0].upper() + words[1:], gap=2)
    column.note(f"It costs {cure.cost}. Why: {'; '.join(cure.reasons)}.")

"""The figures of the layout that the map changes, what has been changed, and the buttons that run and save it."""

from agents.records import State
from layouts.routing.strategies import STRATEGIES
from sim.viewer.window.parts.buttons import button
from sim.viewer.window.state.layout_parts import DISTANCE_KEYS
from sim.viewer.window.tabs.change import write_fields
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.workspace import Workspace


def write_layout(column: Column, workspace: Workspace) -> None:
    pen, editor, form = column.pen, workspace.runs.editor, workspace.runs.form
    fields, draft = editor.fields, editor.draft
    column.y += 8
    write_fields(
        column, workspace, *(fields[f"apron.{key}"] for key in ("lane_pitch_m", "slot_pitch_m", "buffer_slots"))
    )
    write_fields(column, workspace, form.strategy)
    strategy = STRATEGIES.get(form.strategy.value)
    has_groups = strategy is not None and strategy.group_count(100, 1) != strategy.group_count(100, 2)
    write_fields(column, workspace, fields["cargo.seed"], form.agvs, *[fields["routes.groups"]] * has_groups, places=3)
    column.heading("Distances from the quay edge")
    column.note("A faint one is the least that leaves room to turn.")
    distances = [fields[key] for key in DISTANCE_KEYS.values()]
    write_fields(column, workspace, *distances[:3])
    write_fields(column, workspace, *distances[3:], places=3)
    column.y += 8
    run, save = column.halves(34)
    changes = [*draft.changes, *form.changed]
    button(pen, workspace, "run", run, "Run", "main" if changes and not editor.problem else "raised")
    button(pen, workspace, "save_scenario", save, "Save scenario", "raised")
    column.heading("Changes to run")
    for words in changes:
        column.paragraph(words[0].upper() + words[1:], gap=2)
    if not changes:
        column.note("None yet. On the map, click a lane to change it, or drag a lane, the buffer or a closed area.")
    elif deeper_m := draft.terminal.blocks[0].handover_y_m - draft.built.blocks[0].handover_y_m:
        column.note(f"The apron is {abs(deeper_m):g} m {'deeper' if deeper_m > 0 else 'shallower'}.")
    if editor.problem:
        column.paragraph("This layout cannot work. The map says why.", colour=pen.theme.states[State.BLOCKED])

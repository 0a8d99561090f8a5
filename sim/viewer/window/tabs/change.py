"""The form that changes a run's settings and runs it again."""

from pathlib import Path

from pygame import Rect

from sim.viewer.window.parts.buttons import button
from sim.viewer.window.state.settings_form import OWN_FILE
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.widgets.fields import ChoiceField, TextField
from sim.viewer.window.widgets.inputs import draw_choice, draw_field, height_of
from sim.viewer.window.workspace import Workspace


def write_change(column: Column, workspace: Workspace) -> None:
    pen, runs, form = column.pen, workspace.runs, workspace.runs.form
    column.y += 8
    own_file = "" if form.scenario.value in form.scenario.options else f": {Path(form.scenario.value).name}"
    pen.faint(
        f"Scenario{own_file or ' (Open takes a file of your own)'}",
        column.left,
        column.take(21).centery,
        0,
        column.width,
    )
    scenarios = column.take(height_of(pen, form.scenario, column.width), 5)
    draw_choice(pen, workspace, form.scenario, scenarios, runs.run_again, runs.choose_scenario)
    write_fields(column, workspace, form.strategy, form.routing)
    write_fields(column, workspace, form.dispatch)
    if form.own_policy:
        column.note(f'Choosing "{OWN_FILE}" runs the code in {form.own_policy}.')
    if form.own_rule:
        column.note(f'Routing by "{OWN_FILE}" runs the code in {form.own_rule}.')
    write_fields(column, workspace, form.agvs, *([] if form.cargo_file else [form.containers, form.discharges]))
    write_fields(column, workspace, form.dual_cycle, *[form.twin_lift] * form.has_twins, form.racks)
    write_fields(column, workspace, form.loaded_m_s, form.empty_m_s)
    write_fields(column, workspace, form.solver)
    write_fields(column, workspace, form.traffic_aware, form.time_limit, form.seed)
    write_fields(column, workspace, form.breakdown, form.variability)
    column.y += 8
    as_shown = runs.active and form.settings == runs.active.run.settings and not form.changed
    as_shown = as_shown and not runs.editor.draft.changes
    again, compare = column.halves(34, 8)
    button(pen, workspace, "run", again, "Run again", "raised" if as_shown else "main")
    button(pen, workspace, "compare", compare, "All strategies", "raised")
    if changes := runs.editor.draft.changes:
        column.note(f"From the Layout tab: {', '.join(changes)}.")
    if form.cargo_file:
        column.note(f"The boxes come from {Path(form.cargo_file).name}.")
    if form.settings.schedule:
        column.note(f"It plays {Path(form.settings.schedule).name}, unless you choose a solver.")


def write_fields(column: Column, workspace: Workspace, *fields: TextField | ChoiceField, places: int = 0) -> None:
    """In one line, which has room for `places` if that is given."""
    pitch = (column.width + 8) / (places or len(fields))
    height = max(height_of(column.pen, field, int(pitch - 8)) for field in fields)
    line = column.take(21 + height, 5)
    for place, field in enumerate(fields):
        area = Rect(line.left + place * pitch, line.top + 21, pitch - 8, height)
        column.pen.faint(field.label, area.left, line.top + 10)
        draw_field(column.pen, workspace, field, area, workspace.runs.run_again)

"""The dialogs that open and save runs and schedules, record videos and stills, and add to a storyboard."""

from dataclasses import replace
from pathlib import Path

from layouts.base.errors import InputError
from layouts.base.files import read_bytes
from layouts.formats.tables.writing import write_table
from sim.analysis.dispatch_tables import schedule_table
from sim.trace.files import save_run
from sim.viewer.recording.checks import check_recording
from sim.viewer.recording.record import describe
from sim.viewer.recording.shots import RecordOptions, Shot
from sim.viewer.recording.storyboard import append_shot, shot_of_view
from sim.viewer.window.background.operations import write_recording
from sim.viewer.window.state.file_dialog import FileDialog, free_name
from sim.viewer.window.widgets.fields import ChoiceField, TextField
from sim.viewer.window.workspace import Workspace


def ask_to_open(workspace: Workspace) -> None:
    where = ChoiceField("Show a run", ("alone", "beside"), "alone")

    def act(path: Path) -> None:
        read_bytes(path)  # A wrong name is better mended while the dialog is open.
        workspace.runs.open(path, where.value == "beside")

    _ask(workspace, FileDialog("Open a run or a scenario", "Open", (".qsrun", ".toml"), act, fields=[where]))


def ask_to_save(workspace: Workspace) -> None:
    run = workspace.pane.run

    def act(path: Path) -> None:
        save_run(run, path)
        workspace.notifications.say(f"Saved {path}", "done")

    name = free_name(f"{run.terminal.name}-{run.strategy}", ".qsrun")
    _ask(workspace, FileDialog("Save this run", "Save", (".qsrun",), act, name))


def ask_for_scenario(workspace: Workspace) -> None:
    runs = workspace.runs
    runs.editor.applied_to(runs.form.read())  # A layout that cannot work is better refused before a name is typed.

    def act(path: Path) -> None:
        workspace.notifications.say(f"Saved. To run it again: {runs.save_scenario(path).command('watch')}", "done")

    name = free_name(f"{runs.editor.draft.terminal.name}-changed", ".toml")
    _ask(workspace, FileDialog("Save the scenario, with its changes and comments", "Save", (".toml",), act, name))


def ask_for_schedule(workspace: Workspace) -> None:
    run = workspace.pane.run

    def act(path: Path) -> None:
        write_table(path, *schedule_table(run))
        workspace.notifications.say(f"Saved {path}, which --schedule plays.", "done")

    name = free_name(f"{run.terminal.name}-schedule", ".csv")
    _ask(workspace, FileDialog("Save what was carried out as a schedule", "Save", (".csv", ".xlsx"), act, name))


def ask_to_record(workspace: Workspace) -> None:
    span = ChoiceField("Show", ("whole run", "from now", "next 10 s", "tour"), "whole run")
    size = ChoiceField("Size", ("960x540", "1280x720", "1920x1080", "3840x2160"), "1920x1080")
    caption = TextField("Caption", hint="none")

    def act(path: Path) -> None:
        shot = _shot(workspace)
        shots = {
            "whole run": replace(shot, from_s=0, to_s=None),
            "from now": replace(shot, to_s=None),
            "next 10 s": replace(shot, to_s=min(shot.from_s + 10 * workspace.playback.speed, workspace.playback.end_s)),
            "tour": Shot(),
        }
        _record(workspace, path, RecordOptions(shot=shots[span.value], tour=span.value == "tour"), size, caption)

    name = free_name(workspace.pane.run.terminal.name, ".mp4")
    title = f"Record this view at {workspace.playback.speed:g}×, as an MP4 or a GIF"
    _ask(workspace, FileDialog(title, "Record", (".mp4", ".gif"), act, name, [span, size, caption]))


def ask_for_still(workspace: Workspace) -> None:
    size = ChoiceField("Size", ("1280x720", "1920x1080", "3840x2160", "7680x4320"), "1920x1080")
    caption = TextField("Caption", hint="none")

    def act(path: Path) -> None:
        shot = replace(_shot(workspace), from_s=0, to_s=None, speed=None)
        _record(workspace, path, RecordOptions(shot=shot, at_s=workspace.playback.time_s), size, caption)

    name = free_name(workspace.pane.run.terminal.name, ".png")
    _ask(workspace, FileDialog("Save this view as a picture", "Save", (".png",), act, name, [size, caption]))


def ask_for_storyboard(workspace: Workspace) -> None:
    caption = TextField("Caption", hint="none")

    def act(path: Path) -> None:
        number = append_shot(path, replace(_shot(workspace), caption=caption.value.strip() or None))
        workspace.storyboard = str(path)
        workspace.notifications.say(f"This view is now shot {number} of {path}", "done")

    title = "Add this view to a storyboard"
    _ask(workspace, FileDialog(title, "Add", (".toml",), act, workspace.storyboard, [caption], replaces=False))


def _ask(workspace: Workspace, dialog: FileDialog) -> None:
    workspace.playback.playing = False
    workspace.dialog, workspace.focus = dialog, dialog.name
    dialog.name.select_all()


def _shot(workspace: Workspace) -> Shot:
    pane, view, playback = workspace.pane, workspace.view, workspace.playback
    followed = workspace.subject if view.following else None
    shot = shot_of_view(pane.run, playback.time_s, view.camera, workspace.options(pane), playback.speed, followed)
    # The overview is framed afresh for the shape of the video.
    return shot if view.aim else replace(shot, region_m=None)


def _record(workspace: Workspace, path: Path, options: RecordOptions, size: ChoiceField, caption: TextField) -> None:
    if workspace.recording:
        raise InputError("Another recording is under way. Wait for it to end, or cancel it.")
    runs = [pane.run for pane in workspace.runs.panes]
    (title, subtitle), (width, height) = describe(runs), size.value.split("x")
    picture = replace(workspace.options(None), title=title, subtitle=subtitle, caption=caption.value.strip())
    options = replace(options, size=(int(width), int(height)), picture=picture)
    check_recording(path, options, len(runs))
    workspace.recording = workspace.recorder.start(write_recording, runs, path, options)

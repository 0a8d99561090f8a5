"""Any deed on the layout can be drawn, undone and run. None of it needs a display."""

import random
import re
from contextlib import closing

import pytest
from pygame import Surface

from layouts.terminal.building import build_terminal
from sim.settings import Settings
from sim.viewer.window.input.actions import ACTIONS
from sim.viewer.window.painter import WindowPainter
from sim.viewer.window.workspace import Workspace

TRIANGLE = "closed_areas=[{corners_m = [[100, 100], [120, 100], [110, 110]]}]"
TEXTS = ("", "0", "-400", "2", "7.25", "130", "9999", "1e99", "nan", "x", "auto")


def do_something(rng, workspace, painter):
    editor, pen = workspace.runs.editor, painter.pen
    if (draw := rng.random()) < 0.2:
        rng.choice(list(editor.fields.values())).put(rng.choice(TEXTS))
    elif draw < 0.6:
        action = ACTIONS[
            rng.choice(["next_part", "next_part", "turn_lane", "add_lane", "remove", "close_area", "undo"])
        ]
        action.offered(workspace) and action.do(workspace)
    else:
        control = rng.choice([one for one in pen.controls if one.drag and not one.name.startswith("map")] or [None])
        if control:
            move = rng.uniform(-300, 300), rng.uniform(-60, 60)
            pen.pointer = control.area.centerx + move[0], control.area.centery + move[1]
            control.drag(*move)
            control.drop and control.drop()
    editor.take_fields()


@pytest.mark.parametrize("seed", range(2))
def test_what_the_map_shows_is_what_would_run_and_undo_leads_back(seed):
    rng, settings = random.Random(seed), Settings("rush", set=(TRIANGLE,))
    with closing(Workspace(settings, "dark", 20, 0)) as workspace:
        workspace.show_tab("layout")
        editor, painter, surface, compared = (
            workspace.runs.editor,
            WindowPainter(workspace),
            Surface((800, 480), 0, 32),
            0,
        )
        for _ in range(40):
            painter.draw(surface, 0.6)
            do_something(rng, workspace, painter)
            if editor.problem:
                assert "_" not in editor.problem.text and "draft" not in editor.problem.text
                painter.draw(surface, 0.6)
                editor.step(-1) if editor.draft.fault else editor.select(None)
            else:
                assert build_terminal(workspace.runs.read_form().load_scenario()) == editor.draft.terminal
                compared += 1
        while editor.can_step(-1):
            editor.step(-1)
        assert compared > 10 and workspace.runs.read_form() == settings


def test_a_closed_area_with_its_corners_in_one_line_is_drawn_and_refused():
    with closing(Workspace(Settings("rush", set=(TRIANGLE,)), "dark", 20, 0)) as workspace:
        workspace.show_tab("layout")
        editor = workspace.runs.editor
        editor.shape_area(0, [(100, 100), (120, 100), (110, 100)], None)
        WindowPainter(workspace).draw(Surface((800, 480), 0, 32), 0.6)
        while workspace.runs.check_layout():
            pass
        assert "is no polygon" in editor.problem.text


@pytest.mark.parametrize("text", TEXTS)
def test_any_text_in_any_field_is_taken_or_refused_in_plain_words(text):
    with closing(Workspace(Settings("rush"), "dark", 20, 0)) as workspace:
        editor = workspace.runs.editor
        for key, field in editor.fields.items():
            field.put(text)
            editor.take_fields()
            said = editor.problem.text if editor.problem else " ".join(editor.draft.changes)
            assert not re.search(r"_|None|\w\.[a-z]", said)
            assert editor.problem or editor.draft.keys[key] == (None if text in ("", "auto") else float(text))
            editor.step(-1)

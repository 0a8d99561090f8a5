"""Digging and racks in the real window."""

from agents.records import Holder
from sim.analysis.shown_states import DIGGING
from sim.viewer.window.parts.gantt import state_colours
from sim.viewer.window.tabs.inspect import _WHERE
from tests.sim.viewer.pictures import array, count_of
from tests.yard_runs import buried_run, middle_s, one_bay_run


def find(user, name):
    user.press("/")
    user.until(lambda: user.workspace.focus is user.workspace.finder)
    user.type(name)
    user.press("Enter")
    user.until(lambda: user.workspace.view.selection == name)


def test_the_inspector_tells_who_digs_for_what_and_what_lies_on_a_load(open_window):
    run = one_bay_run()
    user = open_window([run], at_s=float(run.reshuffles["lifted_s"][0]) - 2)
    user.settle()
    find(user, "ARMG1")
    assert "ARMG1 digs for C1." in user.words() and "In the way C8 From bay 02, row 4, tier 3" in user.words()
    find(user, "C1")
    assert "Block B1 bay 02, row 4, tier 1 On it C8  C12" in user.words()
    user.click("on it 2")
    user.until(lambda: user.workspace.view.selection == "C12")
    assert "Beneath it C1" in user.words()
    user.click("reshuffle 1")
    user.until(lambda: user.workspace.playback.time_s == run.reshuffles["lifted_s"][1])
    assert "On the ARMG" in user.words() and ", for C1, to bay 02" in user.words()
    user.press("G")
    for name, colour in (
        ("gantt bar 1", state_colours(user.pen)[DIGGING]),
        ("timeline", user.pen.theme.states[DIGGING]),
    ):
        area = user.area(name)
        assert count_of(array(user.window.screen.surface().subsurface(area)), colour, 2) > 50, name


def test_another_ships_box_and_a_box_on_a_rack_can_be_found_and_followed(open_window):
    run = buried_run()
    move = next(move for move in run.reshuffles if not run.stock["leaves"][move["stock"]])
    user = open_window([run], at_s=middle_s(move))
    user.settle()
    find(user, run.stock_name(move["stock"]))
    user.press("F", "X", "7", "Right")
    user.until(lambda: user.workspace.playback.time_s == move["set_s"])
    assert "box that stays in the yard" in user.words() and "Reshuffled" in user.words()
    racked = run.custody[run.custody["holder"] == Holder.RACK][0]
    user.workspace.playback.stop_at(float(racked["start_s"]))
    find(user, run.containers[racked["box"]])
    assert "On a rack" in user.words() and "On its rack" in user.words()


def test_the_inspector_has_words_for_every_holder_that_shows_a_box():
    assert set(_WHERE) == set(Holder) - {Holder.OTHER_MOVE}


def test_the_form_runs_again_with_racks(user):
    user.press("E")
    user.click("Racks: on")
    user.until(lambda: user.workspace.runs.form.changed)
    user.press("F5")
    user.until(lambda: user.workspace.pane.run.terminal.racks)
    assert "blocks.racks=true" in user.workspace.pane.run.settings.set
    assert user.workspace.runs.form.racks.value == "on"

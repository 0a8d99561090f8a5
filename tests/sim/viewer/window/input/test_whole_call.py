"""The real window on a whole call."""

import numpy as np

from layouts.cargo.moves import Move
from sim.viewer.options import Subject
from sim.words import clock


def test_a_discharge_is_found_and_inspected_by_its_own_times(open_window, call_run):
    user = open_window([call_run], at_s=0)
    user.settle()
    box = int(np.flatnonzero(call_run.boxes["move"] == Move.DISCHARGE)[0])
    user.press("G", "/")
    user.type(call_run.containers[box])
    user.press("Enter")
    user.until(lambda: user.workspace.subject == Subject("box", box))
    crane = call_run.terminal.quay_cranes[call_run.boxes["quay_crane"][box]].name
    assert f"{crane} by AGV" in (words := user.words()) and "Discharged" in words
    assert clock(call_run.planned["on_platform_s"][box]) in words
    user.click("on_platform_s")
    user.until(lambda: user.workspace.playback.time_s == call_run.actual["on_platform_s"][box])
    for box, move in enumerate(call_run.boxes["move"]):
        user.workspace.select(Subject("box", box))
        assert (" Route " in (words := user.words())) == (move != Move.HATCH) and "never" not in words


def test_the_form_adds_discharges_and_forbids_dual_cycling(user):
    user.press("E")
    form = user.workspace.runs.form
    form.discharges.put("4")
    form.containers.put("4")
    form.dual_cycle.turn(1)
    user.press("F5")
    user.until(lambda: user.workspace.pane.run.boxes["move"].any())
    run = user.workspace.pane.run
    assert np.bincount(run.boxes["move"]).tolist() == [4, 4] and not run.scenario["quay_cranes"]["dual_cycle"]
    assert (user.workspace.runs.form.containers.value, user.workspace.runs.form.dual_cycle.value) == ("4", "off")
    assert "Boxes discharged" in user.words()

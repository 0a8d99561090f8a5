"""What is said of digging and of racks."""

import numpy as np
import pytest

from agents.records import Activity, Holder, State
from layouts.cargo.moves import Move
from sim.analysis.causes import late_chain, why_waiting
from sim.trace.replay import Replay
from sim.trace.run import FIRST_TWIN
from sim.words import state_words
from tests.yard_runs import buried_run, middle_s, one_bay_run


def test_the_chain_of_causes_ends_at_the_armg_that_digs():
    run = one_bay_run()
    replay, time_s = Replay(run), middle_s(run.reshuffles[0])
    assert why_waiting(replay, int(replay.armgs[0]), time_s).sentence == "ARMG1 digs for C1"
    sentence = why_waiting(replay, int(replay.mains[0]), time_s).sentence
    assert sentence == "QC1 waits for AGV1, which waits for ARMG1, which digs for C1"


def test_the_late_chain_counts_digging_apart():
    run = one_bay_run()
    digging = run.states[run.states["task"] == Activity.DIG]
    first_s = run.reshuffles["set_s"][1]  # Nothing can be loaded before the first load has been dug out.
    assert first_s < late_chain(run).summary_s["digging"] <= (digging["end_s"] - digging["start_s"]).sum() + 1e-6


@pytest.mark.parametrize("settings", [{}, {"dispatch": "live"}])
def test_all_work_has_words_of_its_own_and_no_turn_is_awaited_at_racks(settings):
    run = buried_run(**settings)
    said = {state_words(run, row) for row in run.states}
    assert not said & {"working", "travelling"}
    for words in ("digging for", "off a rack at B", "on a rack at B", "off its rack", "to be set on a rack by ARMG"):
        assert any(words in one for one in said), words
    assert not any("turn at B" in one for one in said)


def test_whoever_waits_for_a_box_to_be_set_on_a_rack_has_none_there_yet():
    run, checked = buried_run(), set()
    replay = Replay(run)
    for row in run.states[run.states["state"] == State.WAITING]:
        if "to be set on a rack by" in state_words(run, row):
            holders = replay.holders((row["start_s"] + row["end_s"]) / 2)[run.lifts == row["box"]]
            assert not np.all(holders == Holder.RACK)
            checked.add(run.units[row["unit"]].kind)
    assert checked == {"agv", "armg"}


def test_twins_that_go_back_from_their_rack_are_said_to_be_put_back():
    calm = buried_run(dispatch="live")
    box = np.flatnonzero((calm.boxes["twin"] == FIRST_TWIN) & (calm.boxes["move"] == Move.LOAD))[0]
    breakdown = f"{calm.terminal.agvs[calm.boxes['agv'][box]]}@{calm.actual['rack_s'][box] + 1:.0f}+900"
    run = buried_run(dispatch="live", breakdown=(breakdown,))
    replay, moves = Replay(run), run.reshuffles[run.reshuffles["from_bay"] == 0]
    assert len(moves) == 2
    for move in moves:
        for time_s in (move["lifted_s"] - 1, middle_s(move), move["set_s"] - 1):
            assert " back" in state_words(run, run.states[replay.state_rows(time_s, replay.armgs[move["block"]])])

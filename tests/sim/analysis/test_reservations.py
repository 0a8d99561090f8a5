import math

import numpy as np
import pytest

from agents.records import Activity, State
from sim.analysis.causes import why_waiting
from sim.analysis.reservations import reservation_awaited, state_words_at
from sim.trace.replay import Replay


@pytest.mark.parametrize("task", [Activity.CARRY, Activity.RETURN])
def test_a_place_is_called_reserved_only_while_its_holder_is_not_in_it(rush_run, task):
    run, replay, found = rush_run, Replay(rush_run), set()
    states = run.states[run.states["unit"] < len(run.terminal.agvs)]
    for row in states[(states["state"] == State.WAITING) & (states["task"] == task)]:
        box, time_s = run.boxes[row["box"]], row["start_s"] + 0.7 * (row["end_s"] - row["start_s"])
        crane, block = run.terminal.quay_cranes[box["quay_crane"]], run.terminal.blocks[box["block"]]
        place = (crane.x_m, crane.stop_y_m) if task == Activity.CARRY else (block.x_m, block.handover_y_m)
        holder = replay.poses(time_s, int(row["cause"]))
        away_m = math.dist((float(holder.x_m), float(holder.y_m)), place)
        kept, sentence = reservation_awaited(replay, row, time_s), why_waiting(replay, row["unit"], time_s).sentence
        found.add(kept is not None)
        if away_m > 40:
            name = run.terminal.agvs[row["cause"]]
            assert f"is only reserved, for {name} ({away_m:,.0f} m away), which" in sentence
            assert state_words_at(replay, row, time_s).endswith(f"is kept for {name}, {away_m:,.0f} m away")
        elif away_m < 10 and np.isclose(holder.speed_m_s, 0) and task == Activity.CARRY:
            assert kept is None and "waits for its turn" in sentence
    assert True in found

import numpy as np
import pytest

from agents.records import State
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings


@pytest.mark.parametrize("dispatch", ["plan", "live"])
def test_in_a_full_buffer_agvs_with_no_work_stay_parked_and_leave_the_last_trips_a_way(dispatch):
    changes = ("quay.length_m=1000", "blocks.count=24", "quay_cranes.count=4", "ships.1.x_m=500")
    few, many = (
        make_run(Settings(agvs=agvs, containers=40, discharges=40, dispatch=dispatch, iterations=300, set=changes))
        for agvs in (40, 194)
    )
    assert len(many.terminal.slots) - 194 < 5
    assert many.makespan_s < 1.08 * few.makespan_s
    drove = np.unique(many.states["unit"][many.states["state"] == State.TRAVELLING])
    assert set(drove[drove < 194].tolist()) == set(many.boxes["agv"].tolist())
    assert audit(many) == []

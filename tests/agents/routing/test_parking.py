import pytest

from agents.mesa_import import mesa
from agents.records import NOBODY
from layouts.routing.routes import Handover
from optimiser.solving import solve
from optimiser.stop import Stop
from sim.engine.problem import prepare
from sim.engine.simulation import Simulation
from sim.settings import Settings

LONG_QUAY = ("quay.length_m=1000", "blocks.count=24", "ships.1.x_m=120")


@pytest.mark.parametrize(("agvs", "parks_near"), [(194, False), (20, True)])
def test_an_agv_does_not_park_in_one_of_the_last_free_slots_near_the_work(agvs, parks_near, tmp_path):
    (tmp_path / "list.csv").write_text("container,block\n" + "".join(f"C{box},B1\n" for box in range(8)))
    problem = prepare(Settings(agvs=agvs, load_list=str(tmp_path / "list.csv"), set=LONG_QUAY))
    schedule = solve(problem.instance, stop=Stop(iterations=10)).schedule
    router = Simulation(mesa.Model(rng=0), problem, schedule, None, None).agents.around.router
    slots, block_x_m = router.slots, problem.layout.terminal.blocks[0].x_m
    opposite = int(abs(router.routes.slots_x_m - block_x_m).argmin())
    for slot in (opposite, opposite + 1, 150):
        if slots.holders[slot] != NOBODY:
            slots.release(agv := int(slots.holders[slot]), slot)
    parked_x_m = router.routes.slots_x_m[router.way_to_park(agv, Handover(0)).slot]
    assert (abs(parked_x_m - block_x_m) < 100) == parks_near

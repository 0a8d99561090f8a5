import numpy as np
import pytest

from optimiser import Stop, evaluate, solve
from optimiser.exchanges import with_an_exchange
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.made_up_calls import small_call


@pytest.mark.parametrize("cargo", ["loads", "groups", "stowed call"])
def test_an_exchange_is_valid_and_swaps_two_agvs_only_in_the_later_lifts(cargo, tmp_path):
    loads = Settings("rush", containers=60, strategy="grouped" if cargo == "groups" else None)
    instance = prepare(Settings(**small_call(1, tmp_path, 60)) if cargo == "stowed call" else loads).instance
    before = solve(instance, stop=Stop(iterations=200)).schedule
    after = with_an_exchange(instance, before, 0.5, "direct", np.random.default_rng(0))
    evaluate(instance, after)
    order = [row for row in np.argsort(before.quay_order or range(len(before)), kind="stable") if before.agvs[row]]
    changed = [place for place, row in enumerate(order) if before.agvs[row] != after.agvs[row]]
    assert min(changed) >= len(order) // 2
    assert len({one.agvs[order[place]] for place in changed for one in (before, after)}) == 2
    assert (after.containers, after.quay_cranes) == (before.containers, before.quay_cranes)


def test_a_lone_agv_has_nobody_to_exchange_with():
    instance = prepare(Settings(agvs=1, containers=1)).instance
    schedule = solve(instance, stop=Stop(iterations=10)).schedule
    assert with_an_exchange(instance, schedule, 0.9, "direct", np.random.default_rng(0)) is schedule

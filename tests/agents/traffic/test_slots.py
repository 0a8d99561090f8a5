"""Whatever slots the AGVs take of those that they may, each finds one when it leaves a place."""

import numpy as np
import pytest

from agents.traffic.slots import Slots
from layouts import load_scenario
from layouts.layout import Layout
from layouts.routing.routes import CraneStop, Handover
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.terminals import closed, closed_areas_flag


def take_turns_at_random(layout, seed):
    """AGVs leave slots, take new ones and move up, in any order. Returns how often one took another group's slot."""
    rng, slots, borrowed = np.random.default_rng(seed), Slots(layout, in_traffic=True), 0
    held = [[slot] for slot in layout.start_slots]
    for agv in rng.integers(len(held), size=3000).tolist():
        group, goal = layout.group_of_agv[agv], Handover(int(rng.integers(len(layout.terminal.blocks))))
        if len(held[agv]) == 2 or (held[agv] and rng.random() < 0.3):
            slots.release(agv, held[agv].pop(0))
            continue
        if not held[agv]:
            open_s = slots.barred_s(agv) + layout.routes.reaching(goal).best_s
            assert np.isfinite(open_s[layout.slots[group]]).any()
        elif layout.terminal.closed_areas:
            continue
        barred_s = slots.second_barred_s(agv, goal) if held[agv] else slots.barred_s(agv, goal)
        if len(free := np.flatnonzero(barred_s + layout.routes.reaching(goal).best_s < np.inf)):
            slot = int(rng.choice(free))
            assert all(slot not in own for own in held)
            slots.reserve(agv, slot)
            held[agv].append(slot)
            borrowed += slot not in layout.slots[group]
    return borrowed


@pytest.mark.parametrize(("strategy", "agvs"), [("fixed", 24), ("fixed", 44), ("grouped", 42), ("random", 47)])
def test_an_agv_that_leaves_a_place_always_finds_a_slot_of_its_own_group(strategy, agvs):
    borrowed = take_turns_at_random(Layout(load_scenario("rush", strategy=strategy, agvs=agvs)), agvs)
    assert bool(borrowed) == (strategy != "random")


def test_slots_that_a_closed_area_shuts_are_not_counted_as_spare():
    whole = prepare(Settings(strategy="grouped", agvs=30)).layout
    first, last = whole.terminal.slots[0], whole.terminal.slots[4]
    area = closed_areas_flag(closed("works", first.x_m - 1, first.y_m - 1, last.x_m + 1, last.y_m + 1))
    layout = prepare(Settings(strategy="grouped", agvs=30, set=(area,))).layout
    assert layout.spare_slots() == [whole.spare_slots()[0] - 5, whole.spare_slots()[1]]
    assert take_turns_at_random(layout, 1)


def test_only_an_agv_that_is_bound_for_another_groups_block_may_borrow():
    layout = Layout(load_scenario("rush", strategy="grouped"))
    slots, others = Slots(layout, in_traffic=True), layout.slots[1]
    for goal in (None, Handover(0), CraneStop(0, layout.terminal.quay_cranes[0].x_m)):
        assert np.isinf(slots.barred_s(0, goal)[others]).all()
    assert np.isfinite(slots.barred_s(0, Handover(5))[others]).any()

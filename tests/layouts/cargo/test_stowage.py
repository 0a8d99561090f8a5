"""Ships loaded to a stowage plan, with cranes that travel."""

from dataclasses import replace

import numpy as np
import pytest

from layouts import load_scenario
from layouts.cargo.boxes import load_cargo
from optimiser.model.time_names import LOAD_TIMES
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.trace.replay import Replay
from tests.folders import CASES
from tests.schedules import KINDS, poor_schedule, random_breakdowns
from tests.stowage_plans import baplie, mixed_cells
from tests.yard_places import places_of


@pytest.fixture
def plan(tmp_path):
    def write(cells):
        (tmp_path / "plan.edi").write_text(baplie(cells))
        return str(tmp_path / "plan.edi")

    return write


def test_the_departure_plan_loads_ten_boxes_in_an_order_that_can_be_stacked():
    run = make_run(Settings(stowage=str(CASES / "departure.baplie.edi"), iterations=2000))
    done_s = dict(zip(run.containers, run.actual["done_s"], strict=True))
    assert (len(done_s), len(run.aboard)) == (10, 2)
    assert done_s["XQSU1000016"] > done_s["XQSU1000021"]
    assert done_s["XQSU1000058"] > done_s["XQSU1000042"]
    assert done_s["XQSU1000084"] > max(done_s["XQSU1000063"], done_s["XQSU1000079"])
    assert sorted(run.boxes["length_ft"].tolist()) == [20, 20] + [40] * 8
    assert any("cargo seed drew them" in notice for notice in run.notices)
    assert audit(run) == []


def test_load_orders_without_box_numbers_fill_the_same_cells():
    cells = [
        load_cargo(load_scenario(stowage=CASES / name))[1].cells
        for name in ("departure.baplie.edi", "orders.movins.edi")
    ]
    assert cells[0].tolist() == cells[1].tolist()


def test_cells_lie_where_their_numbers_say(plan):
    terminal, cargo = load_cargo(
        load_scenario(stowage=plan([(2, 1, 2), (2, 2, 2), (5, 1, 82), (7, 1, 82), (6, 1, 84)]))
    )
    (ship,), (_, x, y, tier, _) = terminal.ships, zip(*cargo.cells.tolist(), strict=True)
    assert x[0] == x[1] == x[4] + 14, "bay 2 is nearest the bow, which is east"
    assert (x[2] - x[4], x[3] - x[4]) == pytest.approx((3.065, -3.065))
    assert (y[0] - ship.y_m, y[1] - ship.y_m) == pytest.approx((-1.26, 1.26)), "starboard is away from the quay"
    assert tier == (0, 0, ship.hold_tiers, ship.hold_tiers, ship.hold_tiers + 1)


def test_bays_numbered_after_a_lone_20_ft_bay_keep_their_numbers(plan):
    terminal, cargo = load_cargo(
        load_scenario(stowage=plan([(1, 0, 82), (3, 0, 82), (5, 0, 82), (4, 0, 84), (12, 0, 82)]))
    )
    assert terminal.ships[0].bay_numbers[-3:] == (4, 8, 12)
    assert cargo.cells["x_m"][0] - cargo.cells["x_m"][1] > 6.06


def test_a_load_list_gives_the_yard_positions_and_what_it_leaves_over_is_reported(tmp_path):
    (tmp_path / "list.csv").write_text("container,block,bay,row,tier\nxqsu 100001-6,B3,2,1,4\nOTHER,B1,,,\n")
    _, cargo = load_cargo(load_scenario(stowage=CASES / "departure.baplie.edi", load_list=tmp_path / "list.csv"))
    assert (places_of(cargo)[0].stack, places_of(cargo)[0].tier) == ((2, 1, 0), 4)
    assert any('"OTHER"' in notice for notice in cargo.notices)


def test_a_void_that_the_plan_leaves_under_one_end_of_a_box_is_no_fault_of_the_run(plan):
    assert audit(make_run(Settings(stowage=plan([(2, 0, 82), (1, 0, 84), (2, 0, 86)]), iterations=10))) == []


def test_the_estimate_shares_whole_bays_by_workload(plan):
    counts = [5, 4, 9, 9, 9, 6, 6, 6, 3, 4, 5, 6]
    _, cargo = load_cargo(
        load_scenario(
            stowage=plan([(2 + 4 * bay, row, 82) for bay, count in enumerate(counts) for row in range(count)])
        )
    )
    assert np.bincount(cargo.expected_crane).tolist() == [18, 18, 18, 18]
    assert (np.diff(cargo.expected_crane) <= 0).all()


def test_the_estimate_leaves_out_cranes_that_would_only_be_in_the_way(plan):
    """Over four bays 14 m apart, four cranes 27 m wide could only work one at a time. Two can work at once."""
    _, cargo = load_cargo(load_scenario(stowage=plan([(bay, row, 82) for bay in (2, 6, 10, 14) for row in range(5)])))
    assert sorted(np.bincount(cargo.expected_crane, minlength=4)) == [0, 0, 10, 10]


def test_the_estimate_leaves_out_the_cranes_of_another_berth(plan):
    ships = {"quay.length_m": 460, "ships": [{"length_m": 200}, {"length_m": 200}]}
    _, cargo = load_cargo(load_scenario(stowage=plan(mixed_cells(60, 11)), overrides=ships))
    assert set(cargo.expected_crane.tolist()) == {0, 1}


@pytest.mark.parametrize("strategy", ["random", "fixed", "grouped"])
def test_700_mixed_boxes_in_12_bays_load_and_none_is_put_in_mid_air(plan, strategy):
    cells = mixed_cells(700, 12)
    run = make_run(Settings(stowage=plan(cells), strategy=strategy, iterations=1000))
    assert audit(run) == []
    done_s = {cells[int(name[4:])]: time_s for name, time_s in zip(run.containers, run.actual["done_s"], strict=True)}
    assert len(done_s) == 700
    for (bay, row, tier), time_s in done_s.items():
        beneath = [done_s.get((near, row, 8 if tier == 82 else tier - 2)) for near in (bay - 1, bay, bay + 1)]
        assert tier == 2 or max(filter(None, beneath)) < time_s
    gantries_x = Replay(run).spreaders(np.arange(0, run.makespan_s, 2)[:, None], Replay(run).gantries)[0]
    assert np.diff(gantries_x).min() > 27 - 1e-3
    assert np.ptp(gantries_x, axis=0).min() > 14


@pytest.mark.parametrize("seed", range(12))
def test_cranes_that_push_each_other_agree_with_the_model_and_are_safe_in_traffic(plan, seed):
    settings = Settings(stowage=plan(mixed_cells(40, 3 + seed % 6, seed, rows=3)), agvs=4 + seed, no_traffic=True)
    problem = prepare(replace(settings, strategy=["random", "fixed", "grouped"][seed % 3]))
    schedule = poor_schedule(problem.instance, KINDS[seed % 2 * 4], seed)
    run = problem.play(schedule)
    for name in LOAD_TIMES:
        assert run.actual[name] == pytest.approx(run.planned[name], abs=1e-6, rel=0)
    breakdowns = random_breakdowns(run.terminal, np.random.default_rng(seed), 25, run.makespan_s)
    disturbed = replace(problem.settings, no_traffic=False, breakdown=breakdowns, variability=0.3)
    assert audit(run) == audit(prepare(disturbed).play(schedule)) == []

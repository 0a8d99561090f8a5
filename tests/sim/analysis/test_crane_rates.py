from dataclasses import replace

import numpy as np
import pytest

from sim.analysis.crane_rates import CraneRate
from sim.analysis.measures import measure
from sim.engine.pipeline import make_run
from sim.settings import Settings


def test_a_crane_that_never_waits_works_at_the_rate_of_its_cycle(tmp_path):
    (listed := tmp_path / "list.csv").write_text("container,quay_crane\n" + "".join(f"C{n},QC2\n" for n in range(5)))
    keys = "main_pick_s=20", "main_carry_s=300", "main_return_s=80", "main_spread=0"
    run = make_run(Settings(load_list=str(listed), iterations=200, set=tuple(f"quay_cranes.{key}" for key in keys)))
    measures, worked_s = measure(run), 5 * (20 + 300) + 4 * 80
    idle, busy, *_ = measures.quay_cranes
    assert idle == CraneRate("QC1", 0, 0, None, None, None) and (busy.lifts, busy.moves) == (5, 5)
    assert busy.first_work_s == pytest.approx(run.actual["on_platform_s"].min())
    assert busy.last_work_s == pytest.approx(busy.first_work_s + worked_s)
    assert busy.gross_moves_per_hour == pytest.approx(5 * 3600 / worked_s)
    assert measures.ship_moves_per_hour == pytest.approx(5 * 3600 / busy.last_work_s)
    assert measures.agv_trips_per_hour == pytest.approx(5 / 8 * 3600 / run.makespan_s)


def test_twins_are_one_lift_and_one_trip_and_hatch_covers_no_box(call_run):
    told, measures = call_run.cargo_summary, measure(call_run)
    assert told.twin_lifts and told.restows and told.hatch_cover_moves
    moves = told.loaded + told.discharged + 2 * told.restows
    trips = moves - told.twin_lifts
    assert sum(crane.moves for crane in measures.quay_cranes) == moves
    assert sum(crane.lifts for crane in measures.quay_cranes) == trips + told.hatch_cover_moves
    assert max(crane.last_work_s or 0 for crane in measures.quay_cranes) == pytest.approx(measures.ship_time_s)
    assert measures.ship_moves_per_hour == pytest.approx(3600 * moves / measures.ship_time_s)
    assert measures.agv_trips_per_hour == pytest.approx(3600 * trips / measures.agvs / measures.makespan_s)


def test_work_that_a_stalled_run_never_did_does_not_count(feeder_run):
    actual = feeder_run.actual.copy()
    actual["done_s"][feeder_run.boxes["quay_crane"] == 0] = np.nan
    first, *others = measure(replace(feeder_run, actual=actual, stall="AGV1 waits")).quay_cranes
    assert (first.lifts, first.gross_moves_per_hour) == (0, None) and all(crane.lifts for crane in others)

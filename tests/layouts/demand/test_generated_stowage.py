import random
from collections import Counter
from datetime import datetime

import pytest

from layouts import InputError
from layouts.cargo.stowage.call import read_call
from layouts.cargo.stowage.stowed_ship import stowed_ship
from layouts.demand.calls import Call, Timetable
from layouts.demand.conflowgen import read_conflowgen
from layouts.demand.dwells import Dwells
from layouts.demand.flow import box_name
from layouts.demand.generated_flow import generate_flow
from layouts.demand.generated_stowage import generate_stowage
from layouts.demand.ship_sizes import room
from layouts.scenario.sections import CargoSection
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.folders import CASES
from tests.stowage_plans import message_of

CODES = {20: "22G1", 40: "42G1", 45: "L5G1"}


def flow_of(length_m, discharges, loads, seed=1):
    call = Call("TEST HERON", 0, length_m, discharges, loads)
    return generate_flow(Timetable(datetime(2026, 3, 2), (call,)), Dwells(), seed)


def as_baplies(call, folder):
    def cells(boxes, ports):
        return [f"{box.cell} {'-' if box.is_open else box.container} {CODES[box.length_ft]} {ports}" for box in boxes]

    staying = cells(call.staying, "XXOLD XXZZZ")
    arrival = message_of(*staying, *cells(call.discharges, "XXOLD XXAAA"))
    (folder / "in.edi").write_text(arrival.replace("5+XXAAA", "5+XXOLD").replace("61+XXBBB", "61+XXAAA"))
    (folder / "out.edi").write_text(message_of(*staying, *cells(call.loads, "XXAAA XXZZZ")))
    return {"arrival": str(folder / "in.edi"), "stowage": str(folder / "out.edi")}


def check(flow, index, seed):
    call, given = generate_stowage(flow, index, seed), flow.timetable.calls[index]
    for stowed, boxes in ((call.discharges, flow.discharges(index)), (call.loads, flow.loads(index))):
        expected = [(box_name(box["number"]), box["size_ft"]) for box in boxes]
        assert sorted((box.container, box.length_ft) for box in stowed) == sorted(expected)
    for aboard in (call.boxes, (*call.staying, *call.discharges)):
        sizes = {(bay, box.row, box.tier): box.length_ft for box in aboard for bay in box.odd_bays}
        assert len(sizes) == sum(len(box.odd_bays) for box in aboard)
        for (bay, row, tier), size in sizes.items():
            assert tier < 100
            assert tier in (2, 72, 82) or sizes[bay, row, tier - 2] <= size
    ship = stowed_ship(call)
    assert ship.stowing.notices == ()
    assert given.length_m - 14 < ship.length_m <= given.length_m


@pytest.mark.parametrize("seed", range(40))
def test_every_box_has_a_cell_and_stands_on_others(seed):
    rng = random.Random(seed)
    length_m = rng.choice([60, 75, 110, 150, 200])
    work = (rng.choice([0, 1, 2, rng.randrange(room(length_m)), room(length_m)]) for _ in range(2))
    check(flow_of(length_m, *work, seed), 0, seed)


def test_longest_ship_and_the_ships_of_an_export():
    check(flow_of(450, 3000, 1), 0, 1)
    flow = read_conflowgen(CASES / "days" / "flow")
    for index in range(len(flow.timetable.calls)):
        check(flow, index, 1)


def test_more_boxes_than_she_holds_are_refused():
    with pytest.raises(InputError, match="a ship of 60 m has room for"):
        generate_stowage(flow_of(60, 200, 0), 0, 1)


def test_bays_are_uneven_and_the_seed_decides_them():
    flow = flow_of(300, 800, 800)
    call = generate_stowage(flow, 0, 1)
    work = Counter(box.bay // 4 for box in (*call.loads, *call.discharges))
    assert 9 < len(work) < 18 and max(work.values()) > 2 * min(work.values())
    assert generate_stowage(flow, 0, 1).boxes == call.boxes != generate_stowage(flow, 0, 2).boxes


@pytest.mark.parametrize("seed", range(4))
def test_its_two_baplies_read_back_as_the_same_call(seed, tmp_path):
    call = generate_stowage(flow_of(110, 90, 121, seed), 0, seed)
    read = read_call(CargoSection(**as_baplies(call, tmp_path)))
    for part in ("discharges", "loads", "staying"):
        ours, theirs = (
            {(box.container, box.cell, box.length_ft) for box in getattr(one, part)} for one in (call, read)
        )
        assert ours == theirs
    assert not read.restows


def test_call_is_worked_with_twins_and_hatch_covers_and_passes_the_audit(monkeypatch, tmp_path):
    call = generate_stowage(flow_of(150, 45, 51), 0, 1)
    monkeypatch.setattr("layouts.cargo.stowage.berthing.read_call", lambda given: call)
    run = make_run(Settings(iterations=500, **as_baplies(call, tmp_path)))
    assert run.stall is None and audit(run) == []
    assert (run.cargo_summary.discharged, run.cargo_summary.loaded, run.cargo_summary.files) == (45, 51, ())
    assert run.cargo_summary.twin_lifts > 10 and run.cargo_summary.hatch_cover_moves > 0

import random
import tracemalloc
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from layouts import InputError
from layouts.demand.calls import Call, CallFiles, Timetable
from layouts.demand.dwells import Dwells, dwells_s
from layouts.demand.flow import IN_YARD, TRUCK, most_teu
from layouts.demand.generated_flow import generate_flow

DAY = 86_400


def timetable(calls):
    return Timetable(datetime(2026, 3, 2), tuple(calls))


def steady(days, boxes=(200, 400), a_day=3, seed=0):
    """Each ship comes at some time in a slot of her own, but for the first."""
    rng = random.Random(seed)
    return timetable(
        Call(f"S{slot}", slot and (slot + rng.random()) * DAY / a_day, 300, rng.randint(*boxes), rng.randint(*boxes))
        for slot in range(days * a_day)
    )


def in_yard(flow, time_s):
    boxes = flow.boxes
    has_come = (boxes["comes_by"] == IN_YARD) | (boxes["comes_s"] < time_s)
    return boxes[has_come & ((boxes["leaves_by"] == IN_YARD) | (boxes["leaves_s"] >= time_s))]


@pytest.mark.parametrize("share", [0, 0.2, 0.5])
@pytest.mark.parametrize("seed", range(3))
def test_mean_stock_over_three_weeks_is_flow_times_dwell_with_no_drift(share, seed):
    calls = steady(21, seed=seed)
    flow = generate_flow(calls, Dwells(transship_share=share), seed)
    off, on = (sum(getattr(call, way) for call in calls.calls) / 21 for way in ("discharges", "loads"))
    expected = (1 - share) * off * 3.0 + share * off * 4.3 + (on - share * off) * 6.5
    stock = np.array([len(in_yard(flow, hour * 3600)) for hour in range(21 * 24 + 1)])
    assert stock.mean() == pytest.approx(expected, rel=0.05)
    assert stock[0] == stock[-1]
    # The weeks differ in their work, so each has a wider margin.
    assert stock[1:].reshape(3, -1).mean(axis=1) == pytest.approx(expected, rel=0.1)


def test_even_work_keeps_the_yard_level_from_the_first_day():
    flow = generate_flow(steady(21, boxes=(300, 300)), Dwells(transship_share=0), 4)
    daily = np.array([len(in_yard(flow, hour * 3600)) for hour in range(21 * 24)]).reshape(21, 24).mean(axis=1)
    assert daily == pytest.approx(900 * (3.0 + 6.5), rel=0.05)


def test_timetable_of_one_day_begins_with_the_stock_of_many():
    flow = generate_flow(steady(1, boxes=(500, 500)), Dwells(transship_share=0), 1)
    assert np.mean([len(in_yard(flow, hour * 3600)) for hour in range(24)]) == pytest.approx(1500 * 9.5, rel=0.05)
    assert len(in_yard(flow, 0)) == len(in_yard(flow, DAY)) == (flow.boxes["comes_by"] == IN_YARD).sum()


def test_dwell_keeps_its_mean_after_the_cut_and_is_lognormal_below_it():
    days = dwells_s((np.arange(100_000) + 0.5) / 100_000, 4) / DAY
    assert days.mean() == pytest.approx(4, rel=1e-4)
    assert 11.99 < days.max() <= 12
    low, middle, high = np.log(np.quantile(days, [0.25, 0.5, 0.75]))
    assert high - middle == pytest.approx(middle - low, rel=0.05)


def test_shares_of_20_ft_and_of_ship_to_ship():
    flow = generate_flow(steady(21), Dwells(transship_share=0.3), 5)
    off = flow.boxes[flow.boxes["comes_by"] >= 0]
    assert (flow.boxes["size_ft"] == 20).mean() == pytest.approx(0.4, abs=0.01)
    assert (off["leaves_by"] != TRUCK).mean() == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_every_call_has_its_boxes_and_every_box_a_possible_stay(seed):
    rng = random.Random(seed)
    times_s = [0, *sorted(rng.choice([0, DAY, rng.uniform(0, 9 * DAY), 4000 * DAY]) for _ in range(rng.randrange(9)))]
    calls = [
        Call(rng.choice("ABCD"), time_s, 200, rng.choice([0, 1, 80]), rng.choice([0, 1, 80])) for time_s in times_s
    ]
    flow = generate_flow(timetable(calls), Dwells(transship_share=rng.choice([0, 0.4, 1])), seed)
    boxes = flow.boxes
    for index, call in enumerate(calls):
        off, on = flow.discharges(index), flow.loads(index)
        assert (off["discharge"].tolist(), on["load"].tolist()) == ([*range(call.discharges)], [*range(call.loads)])
        assert {*off["comes_s"], *on["leaves_s"]} <= {call.arrival_s}
        assert all(calls[other].ship != call.ship for other in off["leaves_by"] if other >= 0)
    stays_s = boxes["leaves_s"] - boxes["comes_s"]
    assert ((stays_s > 0) & (stays_s <= 3 * 6.5 * DAY) & (boxes["leaves_s"] >= 0)).all()
    assert ((boxes["comes_by"] == IN_YARD) == (boxes["comes_s"] < 0)).all()
    assert len(set(boxes["number"])) == len(boxes)
    peaks = [in_yard(flow, np.nextafter(time_s, np.inf)) for time_s in set(boxes["comes_s"][::7])]
    assert most_teu(flow) >= max([0, *(len(some) + (some["size_ft"] > 20).sum() for some in peaks)])


def test_most_teu_is_the_peak_of_a_count_at_each_arrival():
    flow = generate_flow(steady(4, boxes=(10, 40)), Dwells(), 2)
    stays = [(box[3], np.inf if box[4] == IN_YARD else box[5], box[1] // 20) for box in flow.boxes.tolist()]
    assert most_teu(flow) == max(sum(teu for start, end, teu in stays if start <= at <= end) for at, _, _ in stays)


def test_another_call_changes_only_which_boxes_go_from_ship_to_ship():
    calls = steady(7).calls
    more = sorted([*calls, Call("EXTRA", 3.3 * DAY, 300, 250, 250)], key=lambda call: call.arrival_s)
    before, after = (generate_flow(timetable(some), Dwells(), 7) for some in (calls, more))
    for index, call in enumerate(calls):
        for way, by, when in (("discharges", "leaves_by", "leaves_s"), ("loads", "comes_by", "comes_s")):
            old, new = getattr(before, way)(index), getattr(after, way)(more.index(call))
            assert (old["size_ft"] == new["size_ft"]).all()
            by_truck = (old[by] == TRUCK) & (new[by] == TRUCK)
            assert (old[when] == new[when])[by_truck].all()
            assert (old[when] == new[when]).mean() > 0.7
    assert (
        generate_flow(timetable(calls), Dwells(), 8).discharges(0)["size_ft"] != before.discharges(0)["size_ft"]
    ).any()


def test_call_with_cargo_files_keeps_their_sizes():
    files = CallFiles("in.edi", "out.edi", None, (45, 20, 40), (20, 45))
    calls = [Call("A", 0, 200, 3, 2, files=files), Call("B", DAY, 200, 50, 50)]
    flow = generate_flow(timetable(calls), Dwells(transship_share=1), 1)
    assert (flow.discharges(0)["size_ft"].tolist(), flow.loads(0)["size_ft"].tolist()) == ([45, 20, 40], [20, 45])


def test_boxes_that_no_ship_takes_leave_by_truck_with_a_notice():
    flow = generate_flow(timetable([Call("A", 0, 200, 30, 0)]), Dwells(transship_share=1), 1)
    assert set(flow.boxes["leaves_by"]) == {TRUCK}
    assert "30 of the 30 boxes" in flow.notices[0]
    with pytest.raises(ValueError, match="read-only"):
        flow.boxes["size_ft"] = 20


def test_most_boxes_take_little_memory_and_too_large_a_stock_is_refused():
    month = steady(25, boxes=(500, 500), a_day=4)
    in_a_day = timetable(replace(call, arrival_s=call.arrival_s / 25) for call in month.calls)
    tracemalloc.start()
    try:
        generate_flow(month, Dwells(), 1)
        with pytest.raises(InputError, match="boxes in the yard at once; the limit is 200,000"):
            generate_flow(in_a_day, Dwells(export_dwell_d=60), 1)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("given", [{"import_dwell_d": 0}, {"export_dwell_d": float("nan")}, {"transship_share": 1.5}])
def test_impossible_dwells_are_refused(given):
    with pytest.raises(InputError, match=f"{next(iter(given))} is .* Give"):
        Dwells(**given)

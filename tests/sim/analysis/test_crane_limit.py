"""What the verdict says of another crane is tried: each case is run again with one more."""

import re
from dataclasses import replace

import pytest

from layouts.base.errors import InputError
from sim.analysis.causes import late_chain
from sim.analysis.crane_limit import crane_limit
from sim.analysis.moves import ship_time_s
from sim.analysis.verdict import verdict
from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.stowage_plans import baplie


def with_cranes(count, settings):
    keys = *settings.set, f"quay_cranes.count={count}"
    return make_run(replace(settings, set=keys, iterations=5000))


def plan_of(folder, boxes_by_bay):
    cells = [(bay, box % 6, 2 + 2 * (box // 6)) for bay, boxes in boxes_by_bay.items() for box in range(boxes)]
    (path := folder / "plan.edi").write_text(baplie(cells))
    return Settings("fitted", stowage=str(path), agvs=10, set=("blocks.count=6", "quay.length_m=340"))


def said_of(run):
    return " ".join(verdict(run, late_chain(run)).sentences)


def test_two_neighbouring_bays_are_named_and_another_crane_saves_nothing(tmp_path):
    settings = plan_of(tmp_path, {2: 6, 18: 16, 22: 14, 42: 5})
    run = with_cranes(3, settings)
    assert verdict(run, late_chain(run)).limit == "bays" and "cranes were the limit" not in said_of(run)
    assert "Bays 18 and 22 were the limit: only one crane at a time can reach 30 lifts there" in said_of(run)
    assert re.search("Another crane would (not help|save little or nothing)", said_of(run))
    assert ship_time_s(with_cranes(4, settings)) > 0.97 * ship_time_s(run)


def test_a_crane_that_the_bays_leave_no_work_is_named(tmp_path):
    run = with_cranes(4, plan_of(tmp_path, {2: 1, 18: 24, 42: 1}))
    idle = {crane.name for crane in run.terminal.quay_cranes} - set(run.schedule.quay_cranes)
    named = re.search(r"Bay 18 was the limit: .* Another crane would not help: ([^.]*) did nothing", said_of(run))
    assert set(re.findall(r"QC\d", named[1])) == idle


def test_the_same_work_in_bays_that_lie_apart_gains_what_the_verdict_says(tmp_path):
    settings = plan_of(tmp_path, dict.fromkeys((2, 10, 18, 26, 34, 42), 7))
    run = with_cranes(2, settings)
    assert "The quay cranes were the limit" in said_of(run)
    minutes = int(re.search(r"Another crane would help: the ship could sail about (\d+) min sooner", said_of(run))[1])
    assert ship_time_s(run) - ship_time_s(with_cranes(3, settings)) == pytest.approx(60 * minutes, rel=0.2)


def test_bays_that_would_be_the_next_limit_cap_the_gain(tmp_path):
    settings = plan_of(tmp_path, {2: 10, 10: 6, 22: 22, 34: 9})
    run = with_cranes(2, settings)
    assert "may help" in said_of(run) and "of bay 22, with one crane at a time, would still take" in said_of(run)
    assert ship_time_s(run) - ship_time_s(with_cranes(3, settings)) <= 1.1 * crane_limit(run).most_saving_s


def test_a_ship_that_is_full_of_cranes_has_no_room_for_another():
    settings = Settings(containers=16, set=("ships.1.length_m=120", "quay_cranes.main_carry_s=200"))
    full = next(run for count in range(2, 6) if not crane_limit(run := with_cranes(count, settings)).has_room)
    assert "The ship has no room for another crane." in said_of(full)
    with pytest.raises(InputError, match="do not fit"):
        with_cranes(len(full.terminal.quay_cranes) + 1, settings)


def test_a_list_that_names_the_cranes_must_give_another_its_share(tmp_path):
    rows = "".join(f"C{box},QC{1 + box % 2}\n" for box in range(16))
    (path := tmp_path / "list.csv").write_text("container,quay_crane\n" + rows)
    settings = Settings(load_list=str(path))
    assert "would help, if the list gives it a share" in said_of(with_cranes(2, settings))
    assert "Another crane would not help: QC3 did nothing" in said_of(with_cranes(3, settings))

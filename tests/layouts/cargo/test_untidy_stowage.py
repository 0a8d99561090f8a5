"""Plans as untidy as real ones. The first of each kind is a file in cases/files."""

from dataclasses import replace

import numpy as np
import pytest

from layouts import load_scenario
from layouts.cargo.boxes import load_cargo
from layouts.cargo.moves import Move
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.folders import CASES
from tests.layouts.cargo.test_whole_calls import arrival_of, counts, restows, said
from tests.saving import saved_and_opened
from tests.sim.staged_traces import edited
from tests.stowage_plans import message_of
from tests.untidy_runs import play_untidy

FILES = CASES / "files"
VOID = FILES / "void-over-load.baplie.edi"


def run_of(**given):
    files = {key: str(value) for key, value in given.items() if key != "whole_call"}
    return make_run(Settings("fitted", **given | files, iterations=20))


def partial(text):
    return text.replace("TDT+", "BGM+659::306:LOADONLY+1+9'TDT+")


def tiers(cargo):
    return dict(zip(cargo.cell_codes[:, 0].tolist(), cargo.cells["tier"].tolist(), strict=True))


@pytest.fixture(scope="module")
def void_run():
    return saved_and_opened(run_of(stowage=VOID, whole_call=True))


@pytest.mark.parametrize("seed", range(30))
def test_any_untidy_call_is_worked_as_its_files_say_and_passes_the_audit(seed, tmp_path):
    assert play_untidy(seed, tmp_path).problems == []


@pytest.mark.parametrize("seed", [0, 10, 20])
def test_two_whole_plans_that_put_a_load_where_a_box_stays_are_refused_with_its_cell(seed, tmp_path):
    outcome = play_untidy(seed, tmp_path, spoilt_share=1)
    assert outcome.problems == [] and "take the same place" in outcome.refusal


def test_a_void_under_one_end_of_a_load_stays_empty(void_run):
    (void,), (beneath,) = void_run.voids, void_run.boxes[void_run.boxes["cell"] == 30102]
    assert (void_run.cargo_summary.loaded, len(void_run.aboard), audit(void_run)) == (4, 0, [])
    assert (void["x_m"], void["y_m"], void["tier"]) == pytest.approx(
        (beneath["ship_x_m"], beneath["ship_y_m"], 1), abs=0.01
    )
    assert "void under one end of 1 box to load (the first is in cell 0020106)" in said(void_run)


def test_the_audit_allows_only_the_void_that_the_plan_gives_and_only_under_one_end(void_run):
    def floats(run):
        return any("XQSU1000004 is put in mid-air" in problem for problem in audit(run))

    assert floats(replace(void_run, voids=void_run.voids[:0]))
    assert floats(edited(void_run, "voids", 0, y_m=-99))
    other_end = void_run.containers.index("XQSU1000002")
    second = void_run.voids.copy()
    second["x_m"] = void_run.boxes["ship_x_m"][other_end]
    both = replace(void_run, voids=np.concatenate([void_run.voids, second]))
    assert floats(edited(both, "boxes", other_end, ship_y_m=-99))


def test_the_audit_sees_a_clash_with_a_box_that_lies_across_two_bays(tmp_path):
    (tmp_path / "plan.edi").write_text(message_of("0020182", "0040184"))
    run = run_of(stowage=tmp_path / "plan.edi")
    assert audit(run) == []
    upper = run.boxes["cell"] == 40184
    assert "holds another box" in " ".join(audit(edited(run, "boxes", upper, ship_tier=lambda tier: tier - 1)))


def test_a_restow_goes_back_over_a_cell_that_nobody_refills():
    run = run_of(arrival=FILES / "restow-void-arrival.edi", stowage=FILES / "restow-void-departure.edi")
    summary = run.cargo_summary
    assert (summary.discharged, summary.loaded, summary.restows, len(run.aboard), audit(run)) == (1, 1, 1, 1, [])
    assert "void under one end of 1 box to load (the first is in cell 0020104)" in said(run)


def test_a_box_over_an_emptied_cell_is_set_down_on_what_is_left(cargo_of):
    through = ["0020102 QQTU0000001 - XXOLD", "0020106 QQTU0000003 - XXOLD"]
    cargo = cargo_of(arrival=arrival_of(*through, "0020104 # - XXOLD XXAAA"), stowage=message_of(*through))
    back = cargo.containers.index("QQTU0000003-BACK")
    assert (restows(cargo), cargo.cells["tier"][back], len(cargo.aboard)) == ([(20106, 20106)], 1, 1)
    assert "Nothing fills the cell beneath 1 box to load (the first is in cell 0020106)" in said(cargo)


def test_no_box_is_made_up_on_a_cover_that_is_lifted(cargo_of):
    run = run_of(stowage=FILES / "deck-starts-higher.movins.edi", whole_call=True)
    assert (len(run.aboard), audit(run)) == (0, [])
    as_baplie = cargo_of(stowage=message_of("0020102", "0020202", "0020182", "0020284"), whole_call=True)
    assert dict(run.boxes[["cell", "ship_tier"]].tolist()) == tiers(as_baplie)


def test_a_movins_load_stands_on_unlisted_boxes_where_they_can_stay(cargo_of):
    cargo = cargo_of(stowage=message_of("HAN+LOA", "0020102", "0020186", "0020286", kind="MOVINS"), whole_call=True)
    assert (tiers(cargo)[20286] - tiers(cargo)[20186], len(cargo.aboard)) == (2, 2)
    assert "Nothing fills the cell beneath 1 box to load (the first is in cell 0020186)" in said(cargo)


def test_tidy_plans_get_no_notice_of_voids():
    cargo = load_cargo(load_scenario("call"))[1]
    assert not len(cargo.voids)
    assert not any(words in said(cargo) for words in ("void", "Nothing fills", "picture fills", "--whole-call"))


def test_boxes_that_a_partial_departure_plan_lacks_stay_aboard(cargo_of):
    cargo = cargo_of(arrival=FILES / "partial-arrival.edi", stowage=FILES / "partial-departure.edi")
    assert (counts(cargo), len(cargo.aboard)) == ((1, 1, 0, 0, 0), 6)
    assert "marked as partial" in said(cargo)


@pytest.mark.parametrize("number", ["QQTU0000001", "-"])
def test_boxes_from_elsewhere_that_a_partial_arrival_plan_lacks_were_aboard(cargo_of, number):
    arrival = partial(arrival_of("0020182 QQTU0000002 - XXOLD XXAAA"))
    cargo = cargo_of(arrival=arrival, stowage=message_of(f"0060182 {number} - XXOLD", "0020182"))
    assert (counts(cargo)[:3], len(cargo.aboard)) == ((1, 1, 0), 1)


def test_a_box_whose_cell_a_partial_plan_gives_to_another_is_restowed(cargo_of):
    cargo = cargo_of(arrival=arrival_of("0020182 QQTU0000001 - XXOLD"), stowage=partial(message_of("0020182")))
    assert (counts(cargo)[:3], restows(cargo)) == ((0, 1, 1), [(20182, 20184)])


def test_a_port_code_with_no_country_is_matched(cargo_of):
    cargo = cargo_of(stowage=FILES / "short-port-codes.edi")
    assert (cargo.summary.loaded, cargo.summary.aboard) == (2, 1)
    assert '"AAA" is read as "XXAAA"' in said(cargo)
    assert cargo_of(stowage=message_of("0020182 # - XXOLD", "0020282"), port="old").summary.port == "XXOLD"


def test_two_plans_may_write_their_ports_differently(cargo_of):
    through = "0020182 - - XXOLD XXBBB"
    arrival = arrival_of(through, "0060182 - - XXOLD XXAAA").replace("+XX", "+")
    cargo = cargo_of(arrival=arrival, stowage=message_of(through))
    assert (counts(cargo)[:3], cargo.summary.port) == ((1, 0, 0), "XXAAA")
    assert '"AAA" is read as "XXAAA"' in said(cargo)
    assert "Both count as this port" not in said(cargo)


def test_a_short_code_that_fits_two_ports_is_not_guessed(cargo_of):
    cargo = cargo_of(stowage=message_of("0020182", "0020282 # - YYAAA", "0020382 # - AAA"))
    assert cargo.summary.loaded == 1
    assert '"AAA" could be "XXAAA" or "YYAAA"' in said(cargo)


@pytest.mark.parametrize(
    ("cells", "keys", "twins", "holds"),
    [
        (["0010182", "0030182", "0010282", "0030282", "0010382"], {}, 2, 0),
        (["0010102", "0030102", "0060102"], {}, 1, 2),
        (["0010102", "0030102"], {"quay_cranes.twin_lift": False}, 0, 1),
        (["0010182", "0030282", "0030182 # - XXOLD"], {}, 0, 0),
    ],
)
def test_loads_alone_get_a_notice_of_just_what_the_flag_would_add(cargo_of, cells, keys, twins, holds):
    alone, whole = (cargo_of(stowage=message_of(*cells), overrides=keys, whole_call=flag) for flag in (False, True))
    assert counts(whole)[3:] == (twins, 2 * holds)
    assert (alone.move.tolist(), any(alone.twin)) == ([Move.LOAD] * alone.summary.loaded, False)
    offered = "--whole-call" in said(alone), f"lift {twins} pair" in said(alone), f"of {holds} bay" in said(alone)
    assert offered == (bool(twins or holds), bool(twins), bool(holds))
    assert "--whole-call" not in said(whole)

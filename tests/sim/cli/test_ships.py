"""A list's vessel column, and each ship's own time."""

import csv
from pathlib import Path

import pytest

import quaysim
from optimiser import Stop
from sim.analysis.measures import measure
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.trace.files import open_run
from tests.folders import CASES
from tests.two_ships import SHIPS, TWO_BERTHS

BY_VESSEL = "CASES/ships/two-berths.toml --load-list CASES/ships/by-vessel.csv"
ALPHA, BRAVO = {"QC1", "QC2", "QC3"}, {"QC4", "QC5", "QC6"}


def read(path):
    with open(path, encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def listed(folder, text, **settings):
    """The cranes that each lift may go to, and the notices."""
    (folder / "list.csv").write_text(text)
    problem = prepare(Settings(TWO_BERTHS, load_list=str(folder / "list.csv"), **settings))
    instance = problem.instance
    cranes = [
        {crane for crane, haul_s in zip(instance.quay_cranes, row, strict=True) if haul_s < 1e9}
        for row in instance.haul_s
    ]
    return cranes, " ".join(problem.layout.notices)


@pytest.mark.parametrize("flags", ["", "--strategy grouped", "--strategy fixed", "--dispatch live"])
def test_each_box_goes_on_the_ship_that_its_row_names(quaysim, flags):
    done = quaysim(f"run {BY_VESSEL} --iterations 200 --no-traffic {flags} -o run.qsrun")
    assert "one ship's" not in done.err
    quaysim("export run.qsrun -o tables --step 5000")
    named = {row["container"]: row["vessel"] for row in read(SHIPS / "by-vessel.csv")}
    moves = read("tables/moves.csv")
    assert {row["container"]: "ALPHA" if row["quay_crane"] in ALPHA else "BRAVO" for row in moves} == named
    assert {row["container"]: row["ship"] for row in moves} == named


def test_every_ships_time_is_printed_and_in_the_json_and_the_export(quaysim):
    line = "run CASES/ships/two-berths.toml --load-list CASES/ships/by-crane.csv --iterations 2000"
    found, printed = quaysim(f"{line} --json -o run.qsrun").json, quaysim(line).out
    quaysim("export run.qsrun -o tables --step 5000")
    alpha, bravo = calls = found["calls"]
    assert [
        {key: type(call[key])(row[key]) for key in row}
        for call, row in zip(calls, read("tables/calls.csv"), strict=True)
    ] == calls
    for call, cranes, boxes in ((alpha, found["quay_cranes"][:3], 240), (bravo, found["quay_cranes"][3:], 60)):
        assert call["departure_s"] == call["work_end_s"] == max(crane["last_work_s"] for crane in cranes)
        assert call["work_start_s"] == min(crane["first_work_s"] for crane in cranes)
        assert [call[key] for key in ("arrival_s", "berthed_s", "left_behind", "discharged", "loaded")] == [
            0,
            0,
            0,
            0,
            boxes,
        ]
        assert any(
            row.startswith(call["ship"]) and f"{call['departure_s']:,.1f}" in row for row in printed.splitlines()
        )
    assert found["time_in_port_s"] == pytest.approx(alpha["departure_s"] + bravo["departure_s"])
    assert bravo["departure_s"] < 47 * 60


@pytest.mark.parametrize("saved", sorted(CASES.glob("release-*/*.qsrun")), ids=lambda path: path.name)
def test_a_run_of_an_earlier_release_has_its_call(saved):
    found = measure(open_run(saved))
    (call,) = found.calls
    assert (call.loaded, call.discharged) == (found.containers_loaded, found.containers_discharged)
    assert call.departure_s == found.time_in_port_s == pytest.approx(found.ship_time_s)


def test_solve_and_run_give_the_same_handovers_of_a_bay(quaysim):
    given = "CASES/berth.toml --stowage CASES/uneven-bays.edi"
    count = quaysim(f"solve {given} --iterations 1 -o plan.csv --json").json["bay_handovers"]
    assert count > 0
    assert quaysim(f"run {given} --schedule plan.csv --no-traffic --json").json["bay_handovers"] == count
    assert f"Bay handovers {count}" in " ".join(quaysim(f"solve {given} --iterations 1").out.split())


def test_an_export_keeps_a_timetable_of_the_users(quaysim):
    quaysim("export CASES/release-2/call.qsrun -o tables --step 5000")
    Path("tables/calls.csv").write_text("ship,arrival\nHERON,08:00\n")
    assert "would be lost" in quaysim("export CASES/release-2/call.qsrun -o tables --step 5000", status=2).err


def test_names_match_in_any_letter_case_and_a_box_with_none_may_go_on_any_ship(tmp_path):
    cranes, notices = listed(tmp_path, "container,block,vessel\nA,B1,alpha\nB,B1, Bravo \nC,B1,\n")
    assert cranes == [ALPHA, BRAVO, ALPHA | BRAVO]
    assert "may go to any ship" in notices


def test_a_ship_may_be_named_with_her_voyage(tmp_path):
    text, names = "container,block,vessel,voyage\nA,B1,HERON,1E\nB,B1,HERON,2W\n", ("HERON 2W", "Heron")
    changes = tuple(f"ships.{number}.name={name}" for number, name in enumerate(names, 1))
    assert listed(tmp_path, text, set=changes)[0] == [BRAVO, ALPHA]
    assert '"ALPHA" loads the boxes of 2 voyages' in listed(tmp_path, text.replace("HERON", "ALPHA"))[1]


def test_a_name_that_no_ship_has_binds_nothing_and_is_told(tmp_path):
    cranes, notices = listed(tmp_path, "container,block,vessel\nA,B1,ALPHA\nB,B1,BRAVOO\n")
    assert cranes == [ALPHA, ALPHA | BRAVO]
    assert "a ship that the scenario lacks" in notices
    assert '1 "BRAVOO". Did you mean "BRAVO"?' in notices


def test_one_ships_boxes_go_on_her_alone(tmp_path):
    assert listed(tmp_path, "container,block,vessel\nA,B1,ALPHA\nB,B1,BRAVO\n", ship="bravo")[0] == [BRAVO]


def test_a_row_keeps_its_ship_rather_than_a_crane_over_another(tmp_path):
    cranes, notices = listed(tmp_path, "container,block,vessel,quay_crane\nA,B1,ALPHA,QC2\nB,B1,BRAVO,QC1\n")
    assert cranes == [{"QC2"}, BRAVO]
    assert 'row 3: it is for "BRAVO", and QC1 is over "ALPHA"' in notices


def test_a_ship_with_no_crane_is_told_of(tmp_path):
    changes = ("quay_cranes.count=2", "quay_cranes.x_m=[100, 200]")
    cranes, notices = listed(tmp_path, "container,block,vessel\nA,B1,BRAVO\n", set=changes)
    assert cranes == [{"QC1", "QC2"}]
    assert 'No crane stands over "BRAVO"' in notices


@pytest.mark.parametrize(("header", "off"), [("vessel", BRAVO), ("Outbound Vessel", ALPHA | BRAVO)])
def test_a_discharge_comes_off_its_ship_unless_the_column_says_what_it_leaves_on(tmp_path, header, off):
    text = f"container,block,{header},move\nA,B1,ALPHA,load\nB,B1,BRAVO,discharge\n"
    assert listed(tmp_path, text, whole_call=True)[0] == [ALPHA, off]


@pytest.mark.parametrize("strategy", ["random", "fixed"])
def test_a_schedule_that_ignores_the_ships_plays_as_it_did_with_a_notice(quaysim, strategy):
    given = f"{BY_VESSEL} --strategy {strategy}"
    planned_s = quaysim(f"solve {given} --column ship= --iterations 50 -o old.csv --json").json["makespan_s"]
    named = {row["container"]: row["vessel"] for row in read(SHIPS / "by-vessel.csv")}
    wrong = sum((row["quay_crane"] in ALPHA) != (named[row["container"]] == "ALPHA") for row in read("old.csv"))
    for command in ("run", "validate"):
        done = quaysim(f"{command} {given} --schedule old.csv --no-traffic --json")
        assert done.json["makespan_s"] == pytest.approx(planned_s)
        assert f"Boxes on the wrong ship: {wrong} of 300." in done.err
    Path("old.csv").write_text(Path("old.csv").read_text().replace("AGV1,", "AGV99,", 1))
    (problem,) = quaysim(f"validate {given} --schedule old.csv --json", status=1).json["problems"]
    assert "AGV99" in problem


def test_such_a_schedule_plays_from_python_too():
    from quaysim import build_instance, load_scenario, simulate, solve

    path = SHIPS / "by-vessel.csv"
    schedule = solve(
        build_instance(load_scenario(TWO_BERTHS, load_list=path, columns={"ship": ""})), stop=Stop(1)
    ).schedule
    run = simulate(load_scenario(TWO_BERTHS, load_list=path), schedule, traffic=False)
    assert any("ignores the ships" in notice for notice in run.notices)


def test_python_reads_times_and_writes_a_schedule_that_ignores_the_ships_with_a_warning(tmp_path):
    files = {"load_list": SHIPS / "by-vessel.csv"}
    free, bound = (
        quaysim.build_instance(quaysim.load_scenario(SHIPS / "two-berths.toml", **files, **more))
        for more in ({"columns": {"ship": ""}}, {})
    )
    stored = quaysim.solve(free, stop=quaysim.Stop(10))
    quaysim.write_schedule(tmp_path / "old.csv", free, stored.schedule)
    with pytest.warns(UserWarning, match="ignores the ships"):
        schedule = quaysim.read_schedule(tmp_path / "old.csv", bound)
        assert quaysim.evaluate(bound, schedule).makespan_s == stored.makespan_s
        assert quaysim.solve(bound, stop=quaysim.Stop(10), initial=schedule).makespan_s <= stored.makespan_s
        quaysim.write_schedule(tmp_path / "new.csv", bound, schedule)

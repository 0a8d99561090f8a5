"""All that users stored with the second release opens, and its schedules give the traces that they gave."""

import json
import shutil
import zipfile

import numpy as np
import pytest

from layouts.scenario.reading import load_scenario
from optimiser import evaluate, read_instance, read_schedule, write_instance, write_schedule
from optimiser.model.from_layout import instance_of
from sim import Settings, measure, open_run, save_run
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.engine.problem import prepare
from sim.study import Design
from sim.study.folder import StudyFolder
from sim.study.running import make_runs
from sim.viewer.recording.storyboard import read_storyboard
from tests.folders import RELEASE_2
from tests.test_release_files import holds

EXPECTED = json.loads((RELEASE_2 / "expected.json").read_text())
INSTANCES = {
    "instance.json": "loads.qsrun",
    "instance-call.json": "call.qsrun",
    "instance-stacked.json": "stacked.qsrun",
}
HALF_A_SHORT_BOX_M = 3.25


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(RELEASE_2)


def assert_same(new, old, but=()):
    assert new.shape == old.shape
    for column in set(old.dtype.names) - set(but):
        np.testing.assert_allclose(new[column], old[column], rtol=0, atol=1e-6, err_msg=column)


def test_the_scenario_keeps_every_value():
    assert holds(load_scenario("scenario.toml").model_dump(mode="json"), EXPECTED["scenario"])


@pytest.mark.parametrize("name", EXPECTED["runs"])
def test_a_saved_run_keeps_its_measures_and_loses_nothing_when_saved_again(name, tmp_path):
    run, expected = open_run(name), EXPECTED["runs"][name]
    measures = measure(run).as_json()
    assert {key: measures[key] for key in expected} == pytest.approx(expected, abs=1e-5)
    assert audit(run) == []
    assert run.frame("stock").empty and run.frame("yard_moves").empty
    save_run(run, tmp_path / name)
    with zipfile.ZipFile(name) as old, zipfile.ZipFile(tmp_path / name) as new:
        assert holds(json.loads(new.read("run.json")), json.loads(old.read("run.json")))
    assert measure(open_run(tmp_path / name)).as_json() == measures


@pytest.mark.parametrize("name", ["loads.qsrun", "call.qsrun", "stacked.qsrun", "disturbed.qsrun"])
def test_a_schedule_gives_the_same_trace_but_for_an_armgs_way_to_a_20_ft_box(name):
    """The release set such a box in the middle of its 40 ft bay. The way to its own place takes as long in all."""
    old = open_run(name)
    new = make_run(old.settings)
    assert (new.containers, len(new.reshuffles), audit(new)) == (old.containers, 0, [])
    for table in ("planned", "actual", "motion", "claims", "aboard", "handling", "varied_handling"):
        assert_same(getattr(new, table), getattr(old, table))
    assert np.array_equal(new.stacks, old.stacks)
    is_short = new.stock["length_ft"][new.boxes["stock"]] == 20
    is_short &= new.boxes["block"] >= 0
    assert_same(new.boxes, old.boxes, but=("stock", "yard_y_m", "length_ft"))
    is_resized = new.boxes["length_ft"] != old.boxes["length_ft"]  # With no stowage plan, it gave every box 40 ft.
    assert (old.boxes["length_ft"][is_resized] == 40).all() and not old.boxes["cell"][is_resized].any()
    assert abs(new.boxes["yard_y_m"] - old.boxes["yard_y_m"]) == pytest.approx(HALF_A_SHORT_BOX_M * is_short)
    short_blocks = old.boxes["block"][is_short]
    others = np.array([unit.kind != "armg" or unit.index not in short_blocks for unit in old.units])
    assert_same(new.states, old.states, but=("start_s", "end_s", "y_m"))
    assert_same(new.keyframes, old.keyframes, but=("start_s", "y_m"))
    assert_same(new.custody, old.custody, but=("start_s", "end_s"))
    assert_same(*(run.keyframes[others[run.keyframes["unit"]]] for run in (new, old)))
    assert_same(*(run.states[others[run.states["unit"]]] for run in (new, old)))
    assert_same(*(run.custody[~is_short[run.custody["box"]]] for run in (new, old)))


@pytest.mark.parametrize("name", INSTANCES)
def test_an_instance_times_its_schedule_as_before_and_both_are_written_as_they_were(name, tmp_path):
    settings, instance = open_run(INSTANCES[name]).settings, read_instance(name)
    planned_s = evaluate(instance, read_schedule(settings.schedule, instance)).makespan_s
    assert planned_s == pytest.approx(EXPECTED["runs"][INSTANCES[name]]["planned_makespan_s"], abs=1e-6)
    problem = prepare(settings)
    write_instance(instance_of(problem.layout, reshuffles=False), tmp_path / name)
    assert json.loads((tmp_path / name).read_text()) == json.loads((RELEASE_2 / name).read_text())
    write_schedule(tmp_path / "again.csv", problem.instance, read_schedule(settings.schedule, problem.instance))
    assert (tmp_path / "again.csv").read_text() == (RELEASE_2 / settings.schedule).read_text()


def test_the_storyboard_keeps_its_shots():
    first, second = read_storyboard("storyboard.toml")
    assert (first.from_s, first.to_s, first.duration_s, first.follow) == (90, 200, 2, "AGV3")
    assert (first.overlays, first.caption) == ({"claims", "why"}, "To the crane")
    assert (second.from_s, second.to_s, second.side, second.side_alone, second.results) == (600, 600, "QC2", True, True)


def test_the_study_resumes_with_nothing_redone_and_gains_the_racks(tmp_path):
    folder, counts = StudyFolder(shutil.copytree("study", tmp_path / "study")), []
    before, settings = folder.read_outcomes(), Settings(containers=4, discharges=4, iterations=300)
    design = Design(settings, seeds=1, fleets=(4, 6), boxes=(6,), quick=True)
    _, rows = make_runs(design, folder, workers=1, progress=lambda done, _: counts.append(done))
    assert counts[0] == len(before) == 13
    assert {key: folder.read_outcomes()[key] for key in before} == before
    assert [row["problem"] for row in rows if row["experiment"] == "racks"] == [""] * 4

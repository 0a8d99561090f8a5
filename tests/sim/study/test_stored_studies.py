"""A study that an earlier version began resumes, whatever quaysim has gained since."""

import json
import shutil
from dataclasses import dataclass, replace

import pytest

from layouts.base.errors import InputError
from layouts.scenario.reading import load_scenario
from layouts.scenario.sections import RoutesSection, Scenario, ShipSection
from sim.settings import Settings
from sim.study import Design, run_study
from sim.study.experiments.estimates import Rows, difference
from sim.study.folder import StudyFolder, rows_of
from sim.study.identity import run_key
from sim.study.page import answers_of
from sim.study.planning import plan_study
from sim.study.running import make_runs
from tests.folders import RELEASE_1

RELEASED = Design(Settings(containers=8, iterations=300), seeds=1, fleets=(4, 6), boxes=(6,), quick=True)


@pytest.fixture
def half_done(tmp_path):
    return StudyFolder(shutil.copytree(RELEASE_1 / "study", tmp_path / "study"))


def test_the_releases_study_resumes_with_nothing_redone_and_its_page_says_so(half_done, monkeypatch):
    monkeypatch.setattr("sim.study.page._sections", lambda folder, answer: [])  # Drawing takes seconds.
    journal, before, counts = half_done.journal.read_bytes(), half_done.read_outcomes(), []
    summary = run_study(RELEASED, half_done.path, workers=1, progress=lambda done, _: counts.append(done))
    assert (counts[0], summary.failures) == (12, {})
    assert half_done.journal.read_bytes().startswith(journal)
    assert {key: half_done.read_outcomes()[key] for key in before} == before
    assert "Another version of quaysim (the first release) made 12 of the" in half_done.page.read_text("utf-8")


def test_a_later_key_or_flag_counts_only_where_it_is_set():
    class LaterRoutes(RoutesSection):
        toll: int = 0

    class LaterShip(ShipSection):
        flag: str = "none"

    class LaterScenario(Scenario):
        routes: LaterRoutes = LaterRoutes()
        ships: tuple[LaterShip, ...]

    @dataclass(frozen=True)
    class LaterSettings(Settings):
        weather: str = "fair"

    keys = load_scenario("feeder").model_dump()

    def key(settings, **sections):
        return run_key(LaterScenario(**keys | sections), {}, settings)

    plain = run_key(load_scenario("feeder"), {}, Settings())
    assert key(LaterSettings()) == plain
    changed = {
        key(LaterSettings(weather="foul")),
        key(LaterSettings(), routes=keys["routes"] | {"toll": 1}),
        key(LaterSettings(), ships=[keys["ships"][0] | {"flag": "red"}]),
    }
    assert len(changed - {plain}) == 3


@pytest.mark.parametrize(
    "flag", [{"population": 30}, {"elite": 3}, {"crossover_rate": 0.5}, {"mutation_rate": 0.02}, {"mutation_cap": 0.9}]
)
def test_the_genetic_algorithms_settings_count_when_set_and_when_taken_away(tmp_path, flag):
    plain = replace(RELEASED, experiments=("solvers",), fleets=(4,))
    without, given = (plan_study(one)[0] for one in (plain, replace(plain, settings=replace(plain.settings, **flag))))
    assert not {one.key for one in without.entries} & {one.key for one in given.entries if one.solver == "aga"}
    for name, (first, second) in {"given": (without, given), "taken away": (given, without)}.items():
        StudyFolder(tmp_path / name).begin(first)
        with pytest.raises(InputError, match=f"--{next(iter(flag)).replace('_', '-')} was"):
            StudyFolder(tmp_path / name).begin(second)


def test_a_study_may_gain_an_experiment_but_not_lose_one(tmp_path):
    folder, counts = StudyFolder(tmp_path), []
    one = replace(RELEASED, experiments=("speed",), fleets=(4,))
    outline, _ = make_runs(one, folder, workers=1)
    two = replace(one, experiments=("speed", "fleet"))
    grown, rows = make_runs(two, folder, workers=1, progress=lambda done, _: counts.append(done))
    assert (counts[0], {row["experiment"] for row in rows}, grown.notices) == (outline.runs, {"speed", "fleet"}, [])
    with pytest.raises(InputError, match="--experiment was"):
        make_runs(one, folder, workers=1)


def test_a_measure_that_stored_runs_lack_is_left_out(half_done):
    lines = [json.loads(line) | {"added_later": 1} for line in half_done.journal.read_text().splitlines()]
    for line in lines:
        del line["measures"]["agv_dwell_s"], line["measures"]["blocking_count"]
    half_done.journal.write_text("".join(json.dumps(line) + "\n" for line in lines))
    outline, rows = make_runs(RELEASED, half_done, workers=1)
    assert rows == rows_of(outline, half_done.read_outcomes())
    assert any("agv_dwell_s" not in row for row in rows if row["experiment"] == "fleet")
    for answer in answers_of(outline, rows):
        assert "nan" not in f"{answer.findings} {answer.tables}".replace("annealing", "")
    old, new = ({"seed": seed, "containers": 1, "agvs": 1} for seed in (0, 1))
    assert Rows([old, new | {"x": 4}]).estimate("x").mean == 4
    assert difference(Rows([old, new | {"x": 4}]), Rows([old | {"x": 9}, new | {"x": 5}]), "x").mean == 1


def test_the_genetic_algorithms_settings_stand_only_in_its_own_commands():
    settings = replace(RELEASED.settings, population=30)
    outline, _ = plan_study(replace(RELEASED, settings=settings, experiments=("solvers",), fleets=(4,)))
    assert {one.solver for one in outline.entries if "--population 30" in one.command} == {"aga"}


def test_a_stored_fleet_experiment_keeps_the_strategy_that_it_would_not_get_now(half_done):
    stored, before = half_done.read_outline(), half_done.read_outcomes()
    design = replace(RELEASED, experiments=tuple(stored.basis["--experiment"]))
    assert {one.key for one in plan_study(design)[0].entries if one.experiment == "fleet"} < {
        one.key for one in stored.entries if one.experiment == "fleet"
    }
    outline, _ = plan_study(design, half_done.begun())
    half_done.begin(outline)
    assert {one.key for one in outline.entries} == {one.key for one in stored.entries} > set(before)

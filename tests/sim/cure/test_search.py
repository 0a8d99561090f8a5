"""The search, on a made-up terminal whose makespans are known."""

import random

import pytest

from layouts.base.errors import InputError
from layouts.terminal.building import build_terminal
from sim.analysis.conflicts import Kind
from sim.cure import trials
from sim.cure.evidence import Evidence, Trouble
from sim.cure.findings import Stalled
from sim.cure.search import find_cures
from sim.settings import Settings
from sim.study.run_requests import Outcome

WRONG_WAY = Settings().with_keys({"apron.highway_lanes": ["west", "west", "east", "west"]})
MENDED = ("west", "west", "east", "east")


@pytest.fixture
def search_with(monkeypatch):
    """Searches where a function of the scenario and the seed gives the makespan, with 1000 s for no traffic."""

    def search(makespan_s, settings=WRONG_WAY, noise_s=5, **how):
        def perform(request):
            scenario, seed = request.scenario, request.settings.seed
            asked.append(request)
            terminal = build_terminal(scenario)
            kinds = Kind.SWEEP, Kind.CROSSING
            troubles = tuple(Trouble(0.5, kind, "highway", "highway lane 4", "there", 0, 0) for kind in kinds)
            took_s = 1000 if request.settings.no_traffic else makespan_s(scenario, seed)
            if took_s is None:
                return Outcome(request.key, {"makespan_s": 5.0}, problem="It stalled.")
            took_s += 40 * (seed % 7) + random.Random(request.key).gauss(0, noise_s)
            evidence = Evidence(terminal, troubles, 0.5, False)
            return Outcome(
                request.key, {"makespan_s": took_s, "apron_m": terminal.blocks[0].handover_y_m, "evidence": evidence}
            )

        asked = []
        monkeypatch.setattr(trials, "_perform", perform)
        return find_cures(settings, workers=1, **how), asked

    return search


def test_changes_that_help_are_put_together_and_priced(search_with):
    def makespan_s(scenario, seed):
        helps = scenario.apron.lane_pitch_m >= 7, scenario.routes.routing == "lookahead", scenario.agvs.count > 8
        return 1400 - 150 * helps[0] - 100 * helps[1] - 60 * helps[2]

    found, asked = search_with(makespan_s)
    assert [cure.changes for cure in found.cures] == [
        {"apron.lane_pitch_m": 7, "routes.routing": "lookahead"},
        {"apron.lane_pitch_m": 7},
        {"routes.routing": "lookahead"},
        {"agvs.count": 10},
    ]
    best, more_agvs = found.cures[0], found.cures[-1]
    assert abs(best.saved_s - 250) < 2 * best.interval_s < 20
    assert (best.cost, more_agvs.cost) == ("21 m of apron", "2 AGVs")  # Seven gaps grow by 3 m each.
    assert sum(3 if one.scenario.routes.routing == "lookahead" else 1 for one in asked) <= trials.BUDGET


def test_a_fault_is_mended_and_not_hidden_by_more_apron(search_with):
    def makespan_s(scenario, seed):
        return 1080 if scenario.apron.lane_pitch_m > 4 else 1110 if scenario.apron.highway_lanes == MENDED else 1300

    found, _ = search_with(makespan_s)
    assert all(cure.changes["apron.highway_lanes"] == list(MENDED) for cure in found.cures)
    assert found.cures[-1].words == ("highway lane 4 turned to run east",)
    assert found.cures[-1].cost == "no apron and no AGV"


def test_what_wins_only_on_the_seeds_of_the_search_is_no_cure(search_with):
    found, asked = search_with(lambda scenario, seed: 1300 - 200 * (seed < 50 and scenario.apron.lane_pitch_m > 4))
    assert not found.cures and "more than the noise" in found.sentences[-1]
    assert any(one.settings.seed >= 50 and one.scenario.apron.lane_pitch_m > 4 for one in asked)


def test_a_cure_that_only_adds_to_a_better_one_is_left_out(search_with):
    def makespan_s(scenario, seed):
        looks_ahead = scenario.routes.routing == "lookahead"
        return 1300 - 50 * looks_ahead if scenario.apron.lane_pitch_m == 4 else 1100 + 50 * looks_ahead

    found, _ = search_with(makespan_s)
    assert [list(cure.changes) for cure in found.cures] == [["apron.lane_pitch_m"], ["routes.routing"]]


def test_losers_are_dropped_early(search_with):
    _, asked = search_with(lambda scenario, seed: 1300 + 20 * (scenario.apron.lane_pitch_m - 4))
    assert sum(one.scenario.apron.lane_pitch_m == 10 for one in asked) == 2


def test_a_change_that_fails_on_a_fresh_seed_is_left_out_and_named(search_with):
    def makespan_s(scenario, seed):
        return 1300 if scenario.apron.lane_pitch_m == 4 else None if seed == 103 else 1100

    found, _ = search_with(makespan_s)
    assert not found.cures and any(
        "lane spacing raised to 7 m" in one and "It stalled." in one for one in found.sentences
    )


def test_a_stall_with_no_change_ends_the_search_and_names_its_run(search_with):
    with pytest.raises(Stalled, match=r"--cargo-seed 3 .*--seed 2"):
        search_with(lambda scenario, seed: None if seed == 2 else 1300)


def test_the_strategy_and_the_cargo_are_kept(search_with):
    settings = Settings(strategy="grouped", containers=30, cargo_seed=7)
    found, asked = search_with(lambda scenario, seed: 1300 - 100 * (scenario.routes.groups - 2), settings)
    assert {(one.scenario.routes.strategy, one.scenario.cargo.containers) for one in asked} == {("grouped", 30)}
    cured = found.cures[0].settings.load_scenario()
    assert (cured.routes.groups, cured.cargo) == (3, settings.load_scenario().cargo)


def test_progress_rises_and_can_cancel(search_with):
    told = []

    def progress(stage, done):
        told.append(done)
        if done > 0.1:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        search_with(lambda scenario, seed: 1300, progress=progress)
    assert told == sorted(told) and told[-1] < 0.13


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (Settings(schedule="plan.csv"), "--schedule"),
        (Settings(no_traffic=True), "--no-traffic"),
        (Settings(agvs=99), "99"),
    ],
)
def test_what_cannot_be_searched_is_refused(settings, said):
    with pytest.raises(InputError, match=said):
        find_cures(settings, workers=1)

import os
import re
from collections import defaultdict
from itertools import product

import pytest

from layouts.base.errors import InputError
from sim.settings import Settings
from sim.study import Design
from sim.study.planning import plan_study
from sim.study.sweeps import parse_sweeps
from tests.sim.study.small_studies import own_scenario


@pytest.fixture(scope="module")
def full():
    return plan_study(Design())


def cases(outline, experiment, *columns):
    entries = [entry for entry in outline.entries if entry.experiment == experiment]
    return {tuple(getattr(entry, name) for name in columns) for entry in entries}


def swept(*sweeps, **settings):
    outline, requests = plan_study(Design(Settings(**settings), sweeps=sweeps, seeds=2))
    request_of = {request.key: request for request in requests}
    return [(entry, request_of[entry.key]) for entry in outline.entries]


def test_full_study_of_feeder_has_the_four_experiments(full):
    outline, _ = full
    columns = ("containers", "agvs", "solver", "strategy")
    solvers, strategies = ("aga", "tabu", "annealing", "auto"), ("random", "fixed", "grouped")
    assert cases(outline, "solvers", *columns) == set(product((20, 40), range(3, 11), solvers, ["random"]))
    assert cases(outline, "fleet", *columns) == {
        *product((20, 40), range(3, 11), ["auto"], ["random"]),
        *product((20, 40), range(4, 11), ["auto"], ["fixed"]),
    }
    assert cases(outline, "speed", *columns) == {(40, 8, "auto", "fixed")}
    assert cases(outline, "strategies", *columns) == set(product((20, 40), (4, 6, 8, 10), ("aga", "auto"), strategies))


def test_every_case_runs_on_the_same_ten_seeds_and_cargoes(full):
    seeds = defaultdict(list)
    for one in full[0].entries:
        case = one.experiment, one.solver, one.strategy, one.containers, one.agvs, one.value
        seeds[case].append((one.seed, one.cargo_seed))
    assert {tuple(own) for own in seeds.values()} == {tuple((seed, seed + 1) for seed in range(10))}


def test_budgets_are_equal_and_only_strategies_stop_on_a_stall(full):
    outline, requests = full
    settings = {request.key: request.settings for request in requests}
    stops = {(one.experiment, settings[one.key].iterations, settings[one.key].stall) for one in outline.entries}
    counted = product(("solvers", "fleet", "speed", "routing", "racks", "dispatch"), [500_000], [None])
    assert stops == {*counted, ("strategies", 5_000_000, 100_000)}


def test_run_that_two_experiments_need_is_made_once(full):
    outline, requests = full
    # The solver experiment shares 16 cases with that on fleets and 8 with that on racks. Speed and routing share three.
    assert len(outline.entries) - len(requests) == 27 * 10


def test_speed_scales_all_three_speeds_of_the_users_agvs():
    _, requests = plan_study(Design(Settings(set=("agvs.loaded_m_s=4",)), experiments=("speed",), quick=True))
    speeds = {
        (request.scenario.agvs.empty_m_s, request.scenario.agvs.loaded_m_s, request.scenario.agvs.curve_m_s)
        for request in requests
    }
    assert speeds == {(3, 2, 1.5), (6, 4, 3), (9, 6, 4.5)}


def test_cases_follow_a_larger_scenario():
    outline, _ = plan_study(Design(Settings(agvs=16, containers=61), experiments=("solvers",), seeds=1))
    assert cases(outline, "solvers", "containers", "agvs") == set(product((31, 61), range(6, 21, 2)))


def test_load_list_fixes_the_boxes_and_small_fleets_are_left_out_of_fixed(tmp_path):
    outline, _ = plan_study(Design(Settings(own_scenario(tmp_path), strategy="fixed"), experiments=("fleet",), seeds=1))
    assert cases(outline, "fleet", "containers", "strategy", "agvs") == set(product([11], ["fixed"], range(3, 7)))
    assert "leaves out fleet size 1 and 2 under fixed" in outline.notices[0]


@pytest.mark.parametrize("strategy", [None, "grouped"])
def test_the_fleet_experiment_runs_only_the_strategy_that_was_asked_for(strategy):
    design = Design(Settings(containers=4, strategy=strategy), experiments=("fleet",), fleets=(4,), seeds=1)
    assert cases(plan_study(design)[0], "fleet", "strategy") == {(strategy or "random",)}


def test_speed_runs_under_random_if_the_fleet_is_too_small_for_fixed():
    outline, _ = plan_study(Design(Settings(agvs=2), experiments=("speed",), quick=True))
    assert cases(outline, "speed", "strategy") == {("random",)}
    assert "runs under random" in outline.notices[0]


def test_cargo_seed_holds_the_cargo_while_the_search_varies():
    outline, _ = plan_study(Design(Settings(cargo_seed=7, seed=3), experiments=("speed",), quick=True))
    assert cases(outline, "speed", "seed", "cargo_seed") == {(3, 7), (4, 7)}


def test_command_names_files_so_that_it_works_from_any_folder(tmp_path, monkeypatch):
    scenario = own_scenario(tmp_path)
    monkeypatch.chdir(tmp_path)
    (entry, _), *_ = swept("agvs.count=2,3", scenario="own.toml")
    assert os.path.realpath(scenario) in entry.command


def test_swept_key_wins_over_its_flag():
    assert [entry.agvs for entry, _ in swept("agvs.count=3,5", agvs=6)] == [3, 3, 5, 5]
    assert [request.scenario.cargo.seed for _, request in swept("cargo.seed=4,9", cargo_seed=1)] == [4, 4, 9, 9]


def test_swept_value_may_be_a_list_or_hold_a_comma():
    lanes, names = parse_sweeps(('apron.pass_lanes=["west","east"], ["east"]', 'name="a,[b",c'))
    assert lanes.values == ('["west","east"]', '["east"]')
    assert names.values == ('"a,[b"', "c")


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"experiments": ("flet",)}, 'Did you mean "fleet"'),
        ({"seeds": 0}, "--seeds is 0"),
        ({"fleets": (4, 400)}, "--fleets 400"),
        ({"boxes": (0,)}, "--boxes 0"),
        ({"sweeps": ("agvs.count",)}, "equals sign"),
        ({"sweeps": ("agvs.count=4",)}, "two or more different values"),
        ({"sweeps": ("agvs.loaded_m_s=4,4.0",)}, "two or more different values"),
        ({"sweeps": ("agvs.count=4,,5",)}, "two or more different values"),
        ({"sweeps": ("agvs.count=4,5", "agvs.count=6,7")}, "swept twice"),
        ({"sweeps": ("agvs.loded_m_s=3,4",)}, 'Did you mean "loaded_m_s"'),
        ({"sweeps": ("agvs.loaded_m_s=3,99",)}, "--sweep agvs.loaded_m_s=99: agvs.loaded_m_s is 99"),
        ({"settings": Settings(iterations=0)}, "iterations is 0"),
        ({"settings": Settings(time_limit=1)}, "time_limit"),
    ],
)
def test_bad_design_is_refused_before_any_run(asked, words):
    with pytest.raises(InputError, match=re.escape(words)):
        plan_study(Design(**asked))


@pytest.mark.parametrize("asked", [{"boxes": (5,)}, {"sweeps": ("cargo.containers=5,6",)}])
def test_number_of_boxes_cannot_be_varied_under_a_load_list(tmp_path, asked):
    with pytest.raises(InputError, match="a file gives the cargo"):
        plan_study(Design(Settings(own_scenario(tmp_path)), **asked))

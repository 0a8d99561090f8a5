import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import quaysim
from agents.dispatch.baselines import inventory
from sim.frameworks.observations import CHOICE_FIGURES, LIFT_FIGURES
from tests.folders import CASES, ROOT

CALL = {"arrival": CASES / "calls" / "arrival.edi", "stowage": CASES / "calls" / "departure.edi"}


def make(**settings):
    return gymnasium.make("quaysim:quaysim/Dispatch-v0", scenario="feeder", **settings)


def episode(env, act, seed=None):
    """Its rewards, its infos and its run."""
    (observation, _), rewards, infos, ended = env.reset(seed=seed), [], [], False
    while not ended:
        observation, reward, ended, truncated, info = env.step(act(observation))
        assert observation in env.observation_space and not truncated
        rewards.append(reward)
        infos.append(info)
    return rewards, infos, env.unwrapped.run


def first(observation):
    return observation["action_mask"].argmax()


@pytest.mark.filterwarnings("error::UserWarning")
def test_gymnasiums_own_check_passes_with_no_warning():
    check_env(make(containers=8, render_mode="rgb_array").unwrapped)


@pytest.mark.parametrize(
    "settings",
    [
        {"containers": 16, "strategy": "fixed"},
        {"containers": 12, "discharges": 12},
        CALL,
        {"containers": 12, "agvs": 1},
    ],
)
def test_each_choice_has_the_action_of_its_crane_place_and_agv_and_rewards_add_up(settings):
    env, rng = make(breakdown=["QC2@100+300", "AGV1@200+200"], variability=0.2, **settings), np.random.default_rng(1)
    cranes, places, agvs, _ = env.observation_space["choices"].shape
    taken = []

    def act(observation):
        view, mask, by_action = env.unwrapped.view, observation["action_mask"], {}
        for choice in view.choices:
            cell = int(choice.quay_crane[2:]) - 1, choice.place_in_queue, int(choice.agv[3:]) - 1
            by_action[(cell[0] * places + cell[1]) * agvs + cell[2]] = choice
            assert np.allclose(observation["choices"][cell], [getattr(choice, name) for name in CHOICE_FIGURES])
            lift = dict(zip(LIFT_FIGURES, observation["lifts"][cell[:2]], strict=True))
            assert (lift["is_on_offer"], lift["due_in_s"]) == pytest.approx((1, choice.due_in_s))
        assert len(by_action) == len(view.choices)
        assert np.flatnonzero(mask).tolist() == sorted(by_action) + [cranes * places * agvs] * view.may_wait
        assert (env.unwrapped.action_masks() == mask).all()
        action = rng.choice(np.flatnonzero(mask))
        taken.extend([by_action[action]] if action in by_action else [])
        return action

    rewards, infos, run = episode(env, act, seed=2)
    assert sum(rewards) == pytest.approx(-run.makespan_s) and not any(info["was_masked"] for info in infos)
    given = {choice.container: (choice.agv, choice.quay_crane) for choice in taken}
    rows = zip(run.schedule.containers, run.schedule.agvs, run.schedule.quay_cranes, strict=True)
    assert given == {box: (agv, crane) for box, agv, crane in rows if agv}
    assert quaysim.audit_run(run) == []


def test_a_policy_makes_the_same_run_here_as_in_simulate():
    env = make(containers=16, variability=0.2)
    *_, run = episode(env, lambda _: env.unwrapped.action_of(inventory(env.unwrapped.view)), seed=7)
    scenario = quaysim.load_scenario("feeder", containers=16, cargo_seed=7)
    same = quaysim.simulate(scenario, stop=quaysim.Stop(iterations=2000), variability=0.2, seed=7, dispatch="inventory")
    assert (run.schedule, run.makespan_s) == (same.schedule, same.makespan_s)


def test_an_episode_of_masked_actions_or_of_waiting_still_ends():
    env = make(containers=6)
    for act in (lambda observation: observation["action_mask"].argmin(), lambda _: env.action_space.n - 1):
        rewards, infos, run = episode(env, act, seed=1)
        assert infos[0]["was_masked"] and sum(rewards) == pytest.approx(-run.makespan_s)
        assert quaysim.measure(run).containers_loaded == 6
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_a_seed_fixes_the_cargo_of_the_episodes_that_follow_and_each_has_its_own():
    def cargo(env, seed=None):
        env.reset(seed=seed)
        return sorted(env.unwrapped.run.handling.tolist())

    env = make(containers=6)
    series = [cargo(env, 3), cargo(env), cargo(env)]
    assert series == [cargo(env, 3), cargo(env), cargo(env)] and series[0] != series[1] != series[2]
    seeded = make(containers=6, seed=3)
    assert series[:2] == [cargo(seeded), cargo(seeded)]
    kept = make(containers=6, cargo_seed=3, variability=0.2)
    assert cargo(kept, 1) == cargo(kept, 2) == series[0]
    assert episode(kept, first, 1)[2].makespan_s != episode(kept, first, 2)[2].makespan_s


def test_frames_show_the_present_and_an_episode_is_saved_and_recorded(tmp_path):
    env, frames = make(containers=6, render_mode="rgb_array"), []

    def act(observation):
        frames.extend([env.render()] if not frames else [])
        return first(observation)

    *_, run = episode(env, act, seed=1)
    last = env.render()
    assert last.shape == (720, 1280, 3) and 0.002 < (last != frames[0]).any(axis=2).mean() < 0.3
    assert run.makespan_s == episode(make(containers=6), first, seed=1)[2].makespan_s
    quaysim.save_run(run, tmp_path / "episode.qsrun")
    saved = quaysim.open_run(tmp_path / "episode.qsrun")
    quaysim.record(saved, tmp_path / "episode.png", quaysim.RecordOptions(size=(320, 180)))
    assert (saved.settings.cargo_seed, len(saved.decisions), quaysim.audit_run(saved)) == (1, 6, [])


def test_environments_run_side_by_side_and_begin_again_by_themselves():
    envs = gymnasium.make_vec("quaysim:quaysim/Dispatch-v0", 2, vectorization_mode="sync", containers=4)
    observations, _ = envs.reset(seed=0)
    ends = np.zeros(2)
    for _ in range(10):
        observations, _, ended, _, _ = envs.step(observations["action_mask"].argmax(axis=1))
        ends += ended
    assert ends.tolist() == [2, 2]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"agv": 3}, 'Did you mean "agvs"'),
        ({"agvs": 2.5}, "agvs is 2.5"),
        ({"dispatch": "live"}, "your actions dispatch"),
        ({"breakdown": "AGV99@1+1"}, 'no machine "AGV99"'),
    ],
)
def test_bad_settings_are_refused_when_the_environment_is_made(settings, words):
    with pytest.raises(quaysim.InputError, match=words):
        make(**settings)


@pytest.mark.parametrize("action", [-1, 10**6, 0.5, None])
def test_an_action_outside_the_space_is_refused(action):
    env = make(containers=4).unwrapped
    env.reset()
    with pytest.raises(quaysim.InputError, match=f"from 0 to {env.action_space.n - 1}"):
        env.step(action)


@pytest.mark.parametrize(
    "program",
    [
        "import quaysim; assert not {'gymnasium', 'numpy'} & set(sys.modules); import gymnasium; gymnasium.spec(ID)",
        "import gymnasium, quaysim; gymnasium.spec(ID)",
        "sys.modules['gymnasium'] = None; import quaysim; quaysim.Settings()",
    ],
)
def test_the_environment_is_known_in_either_order_of_imports_and_quaysim_does_without_gymnasium(program):
    subprocess.run([sys.executable, "-c", f"import sys; ID = 'quaysim/Dispatch-v0'; {program}"], cwd=ROOT, check=True)

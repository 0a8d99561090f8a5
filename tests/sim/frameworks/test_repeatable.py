"""A copy of the environment, of its view or of the Mesa model goes on as the original does, and apart from it."""

import gc
import pickle
import weakref
from copy import deepcopy

import gymnasium
import numpy as np
import pytest

import quaysim
from agents.mesa_import import mesa
from sim.trace.run import TABLES
from tests.folders import CASES

ENVIRONMENT = "quaysim:quaysim/Dispatch-v0"
CALL = {"arrival": CASES / "calls" / "arrival.edi", "stowage": CASES / "calls" / "departure.edi"}
LOADS = {"containers": 16, "agvs": 12}
TROUBLE = {"variability": 0.2, "breakdown": "AGV2@100+200", "iterations": 100}


@pytest.fixture(params=[deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))], ids=["deepcopy", "pickle"])
def copy_of(request):
    return request.param


def tables(run):
    return {name: getattr(run, name).tobytes() for name in TABLES}


def play(env, seed, steps=10_000):
    rng, seen = np.random.default_rng(seed), []
    while env.unwrapped.view and len(seen) < steps:
        observation, *rest = env.step(rng.choice(np.flatnonzero(env.unwrapped.action_masks())))
        seen.append(([array.tobytes() for array in observation.values()], rest))
    return seen


@pytest.mark.parametrize("cargo", [LOADS, CALL], ids=["loads", "whole call"])
def test_a_copy_of_the_environment_goes_on_alike_and_apart(copy_of, cargo):
    env = copy_of(gymnasium.make(ENVIRONMENT, **cargo, **TROUBLE))
    env.reset(seed=1)
    play(env, 0, steps=6)
    other, twin = copy_of(env), copy_of(copy_of(env))
    assert twin.unwrapped.view.choices == env.unwrapped.view.choices
    differently, alike = play(other, 2), play(twin, 1)
    assert play(env, 1) == alike != differently
    assert tables(env.unwrapped.run) == tables(twin.unwrapped.run) and quaysim.audit_run(other.unwrapped.run) == []
    assert np.array_equal(copy_of(env).reset()[0]["lifts"], env.reset()[0]["lifts"])


def test_a_copy_of_a_view_keeps_its_moment(copy_of):
    env = gymnasium.make(ENVIRONMENT, **LOADS).unwrapped
    env.reset(seed=1)
    view = env.view
    kept, parts = copy_of(view), (view.choices, view.agvs, view.quay_cranes, view.blocks)
    play(env, 0)
    assert (kept.choices, kept.agvs, kept.quay_cranes, kept.blocks) == parts


class InTurn:
    """A policy with a memory."""

    def __init__(self):
        self.count = 0

    def __call__(self, view):
        self.count += 1
        return self.count % len(view.figures)


class Gremlin(mesa.Agent):
    def __init__(self, model):
        super().__init__(model)
        self.victim = next(iter(model.agents))

    def step(self):
        if self.random.random() < 0.5:
            self.model.break_down(self.victim, self.rng.uniform(5, 50))


@pytest.mark.parametrize("dispatch", ["plan", "live", InTurn, "mine.py:policy"])
def test_a_copy_of_the_model_goes_on_alike_and_apart(copy_of, dispatch, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(
        "seen = []\ndef policy(view):\n    seen.append(1)\n    return -len(seen) % len(view.figures)"
    )
    model = quaysim.TerminalModel(dispatch=dispatch, step_s=40, **{**LOADS, "containers": 30}, **TROUBLE)
    gremlin = Gremlin(model)
    for _ in range(8):
        model.step()
    twin = copy_of(gremlin).model
    assert len(twin.settings.breakdown) > 1 and twin.datacollector.model_vars["containers_loaded"][-1] > 0
    twin.run_model()
    assert (model.time_s, model.steps) == (320, 8)
    model.run_model()
    for copied in (twin, copy_of(model)):
        assert tables(copied.run) == tables(model.run)
        for frame in (mesa.DataCollector.get_model_vars_dataframe, mesa.DataCollector.get_agent_vars_dataframe):
            assert frame(copied.datacollector).equals(frame(model.datacollector))
        assert Gremlin(copied).unique_id == gremlin.unique_id + 1


def test_models_that_a_search_has_dropped_are_freed():
    model = quaysim.TerminalModel(**LOADS, **TROUBLE)
    model.step()
    branch = deepcopy(model)
    Gremlin(branch)
    references = [weakref.ref(part) for one in (model, branch) for part in (one, one._simulation.agents.clock)]
    del model, branch
    gc.collect()
    gc.collect()  # The first closes the agents' generators.
    assert [reference() for reference in references] == [None] * 4

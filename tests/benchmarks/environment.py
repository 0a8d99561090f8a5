"""What the Gymnasium environment costs on top of the simulation, with a player that takes any action on offer."""

import time
from collections import Counter
from dataclasses import replace

import gymnasium
import mesa

from agents.dispatch.asking import PolicyDispatcher
from sim.engine.pipeline import starting_plan
from sim.engine.playing import advance
from sim.engine.problem import prepare
from sim.engine.simulation import Simulation
from sim.frameworks.observations import ObservationLayout
from tests.benchmarks.markdown import print_table

EPISODES = 30


def play_episode(env, seed, spent):
    """Returns the answers that its actions stand for, which are worked out off the clock."""
    env.action_space.seed(seed)
    start = time.process_time()
    observation, _ = env.reset(seed=seed)
    spent["reset"] += time.process_time() - start
    made, ended, start = [], False, time.process_time()
    while not ended:
        made.append((env.unwrapped.view, action := env.action_space.sample(observation["action_mask"])))
        observation, _, ended, _, _ = env.step(action)
    spent["steps"] += time.process_time() - start
    actions_of = ObservationLayout(*observation["choices"].shape[:3], len(observation["blocks"])).actions
    return [next(iter((actions_of(view) == action).nonzero()[0].tolist()), None) for view, action in made]


def replay(settings, answers, spent):
    """The same decisions on the bare engine: no layout, solver, player, observation or trace is timed."""
    problem, model, left = prepare(replace(settings, dispatch="plan")), mesa.Model(rng=0), iter(answers)
    plan = starting_plan(problem, threads=1)
    start = time.process_time()
    simulation = Simulation(model, problem, *plan, PolicyDispatcher)
    advance(simulation, float("inf"), lambda view: next(left))
    spent["simulation"] += time.process_time() - start
    model.remove_all_agents()
    return simulation.time_s


def row(containers):
    env, spent, steps = gymnasium.make("quaysim:quaysim/Dispatch-v0", containers=containers), Counter(), 0
    play_episode(env, EPISODES, Counter())
    for seed in range(EPISODES):
        answers = play_episode(env, seed, spent)
        run, steps = env.unwrapped.run, steps + len(answers)
        assert replay(run.settings, answers, spent) == run.makespan_s
    times = [f"{1000 * spent[name] / EPISODES:.0f}" for name in ("reset", "steps", "simulation")]
    return (
        containers,
        f"{steps / EPISODES:.0f}",
        *times,
        f"{(spent['reset'] + spent['steps']) / spent['simulation']:.2f}",
    )


def main():
    print_table(("boxes", "steps", "reset, ms", "all steps, ms", "simulation alone, ms", "ratio"), [row(40), row(200)])


if __name__ == "__main__":
    main()

"""An AGV whose route a halted one lies on takes another way if there is one."""

from dataclasses import replace
from functools import cache

import numpy as np

from agents.machines.agv import Agv
from agents.mesa_import import mesa
from agents.traffic.rerouting import Unclaimed
from sim.audit import audit
from sim.engine.pipeline import starting_plan
from sim.engine.playing import trace_of
from sim.engine.problem import prepare
from sim.engine.simulation import Simulation
from sim.settings import Settings
from sim.trace.run import TABLES

FAR = ("cargo.pinned_share=1", "cargo.pinned_to=far")
CROWDED = Settings(containers=20, discharges=20, agvs=20, iterations=100, set=FAR)


@cache
def planned():
    problem = prepare(CROWDED)
    return problem, starting_plan(problem, threads=1)


def halted(traffic):
    return np.flatnonzero(traffic.fleet.drivers["halt_m"] < np.inf).tolist()


def with_halts(seed, on_caught):
    """A run in which AGVs halt as they drive, one after another. Each that is caught behind one is passed on."""
    (problem, plan), rng = planned(), np.random.default_rng(seed)
    simulation = Simulation(mesa.Model(), problem, *plan, None)
    agents = simulation.agents
    for time_s in range(10, 900, 25):
        simulation.run_until(time_s)
        if len(moving := np.flatnonzero(agents.traffic.fleet.drivers["speed_m_s"] > 1)):
            simulation.break_down(f"AGV{rng.choice(moving) + 1}@{time_s}+20")
            simulation.run_until(time_s + 1e-9)
            for agv in sorted(agents.traffic.caught_behind(halted(agents.traffic))[0]):
                on_caught(agents.agvs[agv])
    simulation.run_until(np.inf)
    return simulation


def kind_of(leg):
    return tuple("slot" if isinstance(end, int) else "place" for end in (leg.origin, leg.end))


def test_every_kind_of_change_is_safe_and_leads_past_the_halted_agv():
    changes = set()

    def go_round(agv):
        before, index, roads = agv.legs[-1], agv.index, agv.traffic.roads
        held = roads.pieces[index, : roads.front[index]][["x_m", "y_m", "end_m"]].tolist()
        if agv.go_round():
            assert index not in agv.traffic.caught_behind(halted(agv.traffic))[0]
            assert roads.pieces[index, : roads.front[index]][["x_m", "y_m", "end_m"]].tolist() == held
            assert roads.pieces["clears"][index, roads.rear[index] : roads.total[index]].sum() == len(agv.to_release)
            changes.add((kind_of(before), kind_of(agv.legs[-1])))

    out, onward, between = ("place", "slot"), ("slot", "place"), ("slot", "slot")
    wanted = {(out, out), (onward, out), (onward, between), (onward, onward)}
    for seed in range(200):  # The last kind is rare.
        simulation = with_halts(seed, go_round)
        assert audit(trace_of(simulation)) == []
        holders = simulation.agents.around.router.slots.holders
        for agv in (agv for agv in simulation.agents.agvs if agv.arrived.fired):
            assert np.flatnonzero(holders == agv.index).tolist() == ([] if agv.place else [agv.way.slot])
        if changes >= wanted:
            break
    assert changes >= wanted


def test_a_change_that_is_refused_leaves_no_trace(monkeypatch):
    refusals = []
    monkeypatch.setattr(Unclaimed, "is_shut_by", lambda *_: not refusals.append(1))
    refused, untried = trace_of(with_halts(0, Agv.go_round)), trace_of(with_halts(0, lambda _: None))
    assert len(refusals) > 100
    for name in TABLES:
        assert getattr(refused, name).tobytes() == getattr(untried, name).tobytes(), name


def test_a_dispatcher_sends_agvs_round_and_a_plan_does_not(monkeypatch):
    go_round, answers = Agv.go_round, []
    monkeypatch.setattr(Agv, "go_round", lambda agv: answers.append(go_round(agv)) or answers[-1])
    settings = replace(CROWDED, breakdown=tuple(f"AGV{agv}@{10 + 7 * agv}+60" for agv in range(1, 21)))
    prepare(settings).play(*planned()[1])
    assert answers == []
    assert audit(prepare(replace(settings, dispatch="nearest")).play(*planned()[1])) == [] and any(answers)

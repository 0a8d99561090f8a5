"""Runs in which one machine is broken for long, and is cleared."""

from dataclasses import replace
from functools import cache

from agents.records import Activity, State
from optimiser import Schedule
from sim.engine.pipeline import run_problem
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.sim.staged_traces import unit
from tests.stowage_plans import baplie, mixed_cells

FEEDER = Settings(containers=24, iterations=200)
LONG_S = 7200


def _with(settings, breakdowns, after_s):
    return replace(
        settings, breakdown=breakdowns, set=() if after_s is None else (f"failures.clear_after_s={after_s}",)
    )


@cache
def played(breakdowns=(), after_s=None, dispatch="plan"):
    return run_problem(prepare(replace(_with(FEEDER, breakdowns, after_s), dispatch=dispatch)), threads=1)


def cleared(machine, broke_s, after_s):
    return played((f"{machine}@{broke_s}+{LONG_S}",), after_s)


def first(name, state, task):
    """The first such row of a unit in the undisturbed run."""
    states = played().states
    return states[(states["unit"] == unit(played(), name)) & (states["state"] == state) & (states["task"] == task)][0]


def creeping():
    """AGV1 breaks down on its first haul."""
    return cleared("AGV1", first("AGV1", State.TRAVELLING, Activity.CARRY)["start_s"] + 15, 60)


def outage(run, name):
    return run.states[(run.states["unit"] == unit(run, name)) & (run.states["state"] == State.BROKEN)]


def pushed(folder):
    """QC1 has the whole ship to load, and QC2 is dead in its way: the run with clearing, and the one without."""
    (folder / "plan.edi").write_text(baplie(mixed_cells(12, 3, 1, rows=3)))
    settings, runs = Settings(stowage=str(folder / "plan.edi"), iterations=100), []
    for after_s in (60, None):
        problem = prepare(_with(settings, (f"QC2@0+{LONG_S}",), after_s))
        names, agvs = problem.instance.containers, problem.instance.agvs
        runs.append(problem.play(Schedule(names, [agvs[row % len(agvs)] for row in range(len(names))], ["QC1"] * 12)))
    return runs

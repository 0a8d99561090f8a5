"""The plans that were made in mid-run, in words: what caused each, and what it changed."""

import numpy as np

from agents.records import PlanCause
from sim.trace.run import Run
from sim.words import clock, counted, duration, listed

_CAUSES = {
    PlanCause.BREAKDOWN: "{machine} broke down",
    PlanCause.REPAIR: "{machine} was repaired",
    PlanCause.CLEARING: "{machine} was cleared out of the way",
    PlanCause.LONG_WAIT: "{machine} had been broken for so long that the cranes no longer waited for it",
    PlanCause.HOLD_UP: "a breakdown had caught more machines or lifts, or had let some go",
    PlanCause.DRIFT: "{machine} was {late} {way} the plan",
    PlanCause.NEXT_HOURS: "the plan in hand was running out",
    PlanCause.NEW_WORK: "new work had come",
}
_INSTANT_S = 1e-6


def plan_in_hand(run: Run, time_s: float) -> int:
    """Its number. Plan 1 is the one that the run began with, and plan 2 is the first row of `run.plans`."""
    return 1 + int(np.searchsorted(run.plans["time_s"], time_s + _INSTANT_S))


def plan_name(run: Run, number: int) -> str:
    """Such as "plan 3, made at 12:05"."""
    return "the first plan" if number == 1 else f"plan {number}, made at {clock(run.plans['time_s'][number - 2])}"


def cause_words(run: Run, plan: np.void) -> str:
    """A clause, for a row of `run.plans`."""
    machine, late_s = run.units[plan["unit"]].machine, float(plan["late_s"])
    way = "behind" if late_s > 0 else "ahead of"
    return _CAUSES[plan["cause"]].format(machine=machine, late=duration(abs(late_s)), way=way)


def change_words(plan: np.void) -> list[str]:
    """Sentences."""
    changes = [
        f"{plan[f'other_{column}']:,} to another {thing}"
        for column, thing in (("crane", "quay crane"), ("block", "block"), ("agv", "AGV"))
        if plan[f"other_{column}"]
    ]
    counts = {"lift": int(plan["withheld"]), "AGV": int(plan["agvs_out"])}
    left_out = [counted(count, thing) for thing, count in counts.items() if count]
    return [
        f"It has {counted(int(plan['lifts']), 'lift')}, and expects the last to be done at {clock(plan['end_s'])}.",
        f"It gives {listed(changes)}." if changes else "Each keeps its machines.",
        *([f"It leaves out what is held up: {listed(left_out)}."] if left_out else []),
    ]

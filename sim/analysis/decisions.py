"""A dispatcher's decisions in words. The facts of a choice hold for any policy; only a built-in one has a rule."""

import numpy as np

from agents.records import GIVEN, NOBODY, State
from layouts.cargo.moves import Move
from sim.analysis.plans import plan_in_hand, plan_name
from sim.trace.run import Run, Table
from sim.words import clock, counted, duration, lift_name

RULES = {
    "live": "follows a plan, and makes a new one after a breakdown or a repair, and when the run has drifted from it",
    "nearest": "gives the lift that is due first to the AGV that can be there first",
    "longest-idle": "gives the lift that is due first to the AGV that has been free longest, or will be free first",
    "inventory": "serves the crane with the fewest AGVs on their way, with the AGV that can be there first",
}
_NOTABLE_S = 0.5


def rule_words(run: Run) -> str:
    name = run.settings.dispatch_name
    if name == "live" and run.decisions["choices"].any():
        return 'This run is from an earlier release, where "live" paired the cranes with AGVs at the least cost.'
    if name in RULES:
        return f'The policy "{name}" {RULES[name]}.'
    return "Your own policy chose. These are the figures that it was shown."


def decisions_of_agv(run: Run, agv: int, time_s: float) -> Table:
    """Its latest decision up to this time, and the one that gave it the lift in hand, if that is another."""
    made = run.decisions[(run.decisions["agv"] == agv) & (run.decisions["time_s"] <= time_s)]
    if not len(made):
        return made
    boxes = run.states["box"][(run.states["unit"] == agv) & (run.states["start_s"] <= time_s)]
    in_hand = np.flatnonzero((made["box"] == boxes[-1]) & (made["kind"] == GIVEN))[-1:]
    return made[np.union1d(in_hand, np.arange(len(made))[-1:])]


def decision_headline(run: Run, decision: np.void) -> str:
    """Such as "At 2:10, AGV3 gets C7 for QC2"."""
    agv, lift = run.terminal.agvs[decision["agv"]], lift_name(run, int(decision["box"]))
    crane, at = run.terminal.quay_cranes[decision["quay_crane"]].name, f"At {clock(decision['time_s'])}"
    if decision["kind"] != GIVEN:
        return f"{at}, {agv} loses {lift}"
    if _is_sent_elsewhere(run, decision):
        return f"{at}, {agv} is sent to {crane} with {lift}"
    return f"{at}, {agv} gets {lift} {'for' if _is_load(run, decision) else 'from'} {crane}"


def decision_reasons(run: Run, decision: np.void) -> list[str]:
    """Sentences. Their times are the dispatcher's estimates at that moment, and not what came of them."""
    if decision["kind"] != GIVEN:
        return [f"The lift was taken back, since {_hindrance(run, decision)}."]
    if _is_sent_elsewhere(run, decision):
        return ["It had the load on board, and could not hand it to the crane that it was meant for."]
    if not decision["choices"]:
        in_hand = plan_name(run, plan_in_hand(run, decision["time_s"]))
        return [f"It was given out under {in_hand}.", _the_agv(run, decision), _the_crane(run, decision)]
    return [_the_agv(run, decision), _its_rivals(run, decision), _the_crane(run, decision), _the_plan(run, decision)]


def _is_load(run: Run, decision: np.void) -> bool:
    return bool(run.boxes["move"][decision["box"]] == Move.LOAD)


def _is_sent_elsewhere(run: Run, decision: np.void) -> bool:
    return _is_load(run, decision) and bool(run.actual["yard_end_s"][decision["box"]] <= decision["time_s"])


def _the_agv(run: Run, decision: np.void) -> str:
    if decision["free_in_s"] > 0:
        free = f"was to finish its other lift in {duration(decision['free_in_s'])}"
    elif decision["idle_s"] >= _NOTABLE_S:
        free = f"had been free for {duration(decision['idle_s'])}"
    else:
        free = "was free"
    place = run.terminal.quay_cranes[decision["quay_crane"]].name
    if _is_load(run, decision):
        place = run.terminal.blocks[run.boxes["block"][decision["box"]]].name
    trip = f"a drive of {duration(decision['empty_s'])}" if decision["empty_s"] > 0 else "no drive"
    return f"The AGV {free}, with {trip} to {place}."


def _its_rivals(run: Run, decision: np.void) -> str:
    if decision["agvs_on_offer"] == 1:
        return "No other AGV was on offer for this lift."
    offered = f"Of the {decision['agvs_on_offer']} AGVs on offer"
    later_s = decision["free_in_s"] + decision["empty_s"] - decision["soonest_in_s"]
    if later_s < 0.05:
        return f"{offered}, none could be there sooner."
    return f"{offered}, {run.terminal.agvs[decision['soonest_agv']]} could have been there {duration(later_s)} sooner."


def _the_crane(run: Run, decision: np.void) -> str:
    crane, count = run.terminal.quay_cranes[decision["quay_crane"]].name, int(decision["agvs_on_way"])
    spare_s = decision["due_in_s"] - decision["arrival_in_s"]
    timing = f"{duration(abs(spare_s))} {'before' if spare_s > 0 else 'after'} it was due"
    if abs(spare_s) < _NOTABLE_S:
        timing = "just when it was due"
    others = f"{counted(count, 'lift')} on the way" if count else "no lift on the way"
    return f"{crane} had {others}, and this AGV was expected there {timing}."


def _the_plan(run: Run, decision: np.void) -> str:
    terminal, passed = run.terminal, int(decision["place_in_queue"])
    others = [terminal.agvs[decision["planned_agv"]]] * int(decision["planned_agv"] != decision["agv"])
    if decision["planned_crane"] != decision["quay_crane"]:
        others.append(terminal.quay_cranes[decision["planned_crane"]].name)
    plan = f"The plan has {' and '.join(others)} for it" if others else "The plan has the same AGV and crane"
    return plan + (f"; it went ahead of {counted(passed, 'other lift')} on offer to this crane." if passed else ".")


def _hindrance(run: Run, decision: np.void) -> str:
    cause, time_s = int(decision["cause"]), decision["time_s"]
    if cause == NOBODY:
        return "its way was shut, or a lift that must go first was held up"
    states = run.states[(run.states["unit"] == cause) & (run.states["start_s"] <= time_s + 1e-6)]
    how = "broken down" if states["state"][-1] == State.BROKEN else "held up by a breakdown"
    return f"{run.units[cause].machine} was {how}"

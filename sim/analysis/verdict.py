"""A run in a few sentences: when the ship sails, what limited it, and the evidence.

The time on the critical chain is shared among the three kinds of machine, and the kind with the most is the limit.
Traffic or a breakdown takes its place if it made the ship's time a tenth longer than planned. Neighbouring bays take
the quay cranes' place if their work, which only one crane at a time can do, fills the ship's time. Digging takes
the ARMGs' place if it is half of their time on the chain or more.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from agents.records import NOT_CLEARED, State
from layouts.cargo.moves import Move
from sim.analysis.bay_moves import bay_moves
from sim.analysis.causes import DIGGING, LateChain, why_waiting
from sim.analysis.crane_limit import DOES_NOT_HELP, HELPS, CraneLimit, crane_limit
from sim.analysis.crane_paths import crane_paths
from sim.analysis.digging import digging_done
from sim.analysis.measures import unit_times_s
from sim.analysis.moves import ship_time_s
from sim.trace.replay import Replay
from sim.trace.run import Run
from sim.words import clock, counted, duration, listed

CRANES, BAYS, AGVS, ARMGS, TRAFFIC, BREAKDOWN = "quay cranes", "bays", "AGVs", "ARMGs", "traffic", "breakdown"
LARGE_DELAY = 0.1  # of the ship's planned time
NOTABLE = 0.01  # of the run; a smaller loss is not mentioned
_KIND_OF = {"agv": AGVS, "armg": ARMGS, "portal": CRANES, "main": CRANES, "gantry": CRANES}
_LOOKS_AT_A_BLOCKING = 8


@dataclass(frozen=True, slots=True)
class Verdict:
    limit: str | None  # one of the names above or DIGGING, or None if the run stalled or took no time
    sentences: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class ChainTimes:
    """Where the time on the critical chain went. An AGV that is blocked behind a broken one counts as broken."""

    working_s: dict[str, float]  # by kind of machine, the most first
    broken_s: dict[str, float]  # by the machine that was broken, the most first
    blocked_s: float
    idle_s: float  # with nothing to wait for but a dispatcher


def verdict(run: Run, chain: LateChain) -> Verdict:
    if run.stall is not None:
        return Verdict(None, (f"The run stalled at {clock(run.makespan_s)}, with work left: {run.stall}.",))
    times = chain_times(run, chain)
    if not times.working_s:
        return Verdict(None, (sailing_words(run),))
    delays_s = _delays_s(run, times)
    worst = max(delays_s, key=delays_s.__getitem__)
    is_disturbed = delays_s[worst] >= LARGE_DELAY * _planned_ship_time_s(run)
    limit, cranes = worst if is_disturbed else next(iter(times.working_s)), crane_limit(run)
    if limit == CRANES and cranes.bays_are_the_limit:
        limit = BAYS
    digging_s = chain.summary_s.get(DIGGING, 0.0)
    if limit == ARMGS and digging_s >= times.working_s[ARMGS] / 2:
        limit = DIGGING
    said = [
        sailing_words(run),
        *([_disturbance(run, worst, times)] if is_disturbed else []),
        _bays(cranes) if limit == BAYS else _machines(run, times, is_disturbed, digging_s * (limit == DIGGING)),
        *([_another_crane(run, cranes)] if limit in (CRANES, BAYS) else _idle_cranes(cranes)),
        *_digging(run, digging_s, limit),
        _use_of_machines(run),
        *_interference(run),
        *([] if is_disturbed else [_against_plan(run, delays_s)]),
    ]
    return Verdict(limit, tuple(said))


def chain_times(run: Run, chain: LateChain) -> ChainTimes:
    working_s, broken_s, blocked_s = defaultdict[str, float](float), defaultdict[str, float](float), 0.0
    replay, any_broke = Replay(run), (run.states["state"] == State.BROKEN).any()
    for link in chain.links:
        if link.state in (State.WORKING, State.TRAVELLING):
            working_s[_KIND_OF[run.units[link.unit].kind]] += link.duration_s
        elif link.state == State.BROKEN:
            broken_s[run.units[link.unit].machine] += link.duration_s
        elif link.state == State.BLOCKED:
            looks = _LOOKS_AT_A_BLOCKING if any_broke else 1
            for time_s in link.start_s + (np.arange(looks) + 0.5) / looks * link.duration_s:
                root = run.states[why_waiting(replay, link.unit, time_s).rows[-1] if any_broke else link.row]
                if root["state"] == State.BROKEN:
                    broken_s[run.units[root["unit"]].machine] += link.duration_s / looks
                else:
                    blocked_s += link.duration_s / looks
    idle_s = sum(link.duration_s for link in chain.links if link.state in (State.IDLE, State.WAITING))
    return ChainTimes(_most_first(working_s), _most_first(broken_s), blocked_s, idle_s)


def _most_first(times_s: dict[str, float]) -> dict[str, float]:
    return dict(sorted(times_s.items(), key=lambda one: -one[1]))


def _delays_s(run: Run, times: ChainTimes) -> dict[str, float]:
    """How much of the time by which the ship is later than planned is owed to breakdowns, and how much to traffic."""
    late_s = max(0.0, ship_time_s(run) - _planned_ship_time_s(run))
    breakdown_s = min(sum(times.broken_s.values()), late_s)
    traffic_s = 0.0 if run.settings.no_traffic else late_s - breakdown_s
    if not _follows_plan(run):
        # The rest may be chance, or a dispatcher's choices. Only the blockings are surely traffic.
        traffic_s = min(traffic_s, times.blocked_s)
    return {BREAKDOWN: breakdown_s, TRAFFIC: traffic_s}


def _follows_plan(run: Run) -> bool:
    """Whether it keeps to the plan's choices and handling times."""
    return not (run.settings.variability or len(run.decisions))


def _planned_ship_time_s(run: Run) -> float:
    is_discharge = run.boxes["move"] == Move.DISCHARGE
    return float(np.where(is_discharge, run.planned["on_platform_s"], run.planned["done_s"]).max())


def sailing_words(run: Run) -> str:
    """When the ship can sail, in a sentence or two, for a run that did not stall."""
    first, *others = sorted(bay_moves(run), key=lambda one: one.sails_s)
    last = others[-1] if others else first
    words = f"{last.ship.name} can sail {duration(last.sails_s)} after work begins"
    if (tail_s := run.makespan_s - last.sails_s) >= 1:
        words += f", and the last box is in its stack {duration(tail_s)} later"
    if others:
        words += f". She is the last of {len(others) + 1} ships; "
        words += f"{first.ship.name} is the first, after {duration(first.sails_s)}"
    return words + "."


def _disturbance(run: Run, cause: str, times: ChainTimes) -> str:
    planned_s = _planned_ship_time_s(run)
    late_s = ship_time_s(run) - planned_s
    late = f"the ship took {duration(late_s)} ({late_s / planned_s:.0%}) longer than planned"
    if cause == TRAFFIC:
        blocked = f"AGVs on the critical chain were blocked for {duration(times.blocked_s)}"
        rest = " The rest went in waits for places and in longer ways." * (times.blocked_s < late_s / 2)
        return f"Traffic was the limit: {late}, and {blocked}.{rest * (_follows_plan(run) and not times.broken_s)}"
    machine, stood_s = next(iter(times.broken_s.items()))
    stood = "was held up" if (run.states["clearing"] != NOT_CLEARED).any() else "stood still"
    stood = f"the critical chain {stood} for {duration(stood_s)} while {machine} was broken down"
    return f"A breakdown was the limit: {late}, and {stood}."


def _machines(run: Run, times: ChainTimes, is_disturbed: bool, digging_s: float) -> str:
    """`digging_s` is the time on the chain for which the ARMGs dug, if that was the limit."""
    (kind, most_s), *others = times.working_s.items()
    chain_s = ship_time_s(run)
    evidence = f"their work is {most_s / chain_s:.0%} of the critical chain"
    if others:
        evidence += ", against " + " and ".join(f"{span_s / chain_s:.0%} for the {name}" for name, span_s in others)
    if len(run.decisions) and times.idle_s >= NOTABLE * chain_s:
        evidence += f"; for {times.idle_s / chain_s:.0%} the chain waited for work to be given out"
    if digging_s:
        lead = (
            "Digging was the limit" if most_s >= chain_s / 2 else "No one thing was the limit, but digging counted most"
        )
        return f"{lead}: it held the ARMGs for {digging_s / chain_s:.0%} of the critical chain. In all, {evidence}."
    if is_disturbed:
        return f"Among the machines, the {kind} counted most: {evidence}."
    if most_s < chain_s / 2:
        return f"No one kind of machine was the limit, but the {kind} counted most: {evidence}."
    return f"The {kind} were the limit: {evidence}."


def _digging(run: Run, on_chain_s: float, limit: str) -> list[str]:
    done = digging_done(run)
    if not done.time_s:
        return []
    words = f"The ARMGs made {counted(done.reshuffles, 'reshuffle')} and dug for {duration(done.time_s)}, "
    words += f"{done.ahead_share:.0%} of it before an AGV was sent for the load."
    if limit != DIGGING:
        words += f" {duration(on_chain_s) if on_chain_s else 'None'} of the digging lies on the critical chain."
    return [words]


def _bay_names(cranes: CraneLimit) -> str:
    bays = cranes.stretch.bays
    return f"bay{'s' * (len(bays) > 1)} {listed(f'{bay:02}' for bay in bays)}"


def _bays(cranes: CraneLimit) -> str:
    stretch = cranes.stretch
    return (
        f"{_bay_names(cranes).capitalize()} {'were' if len(stretch.bays) > 1 else 'was'} the limit: only one crane at "
        f"a time can reach {counted(stretch.lifts, 'lift')} there, whose work is {duration(stretch.work_s)}, or "
        f"{stretch.work_s / cranes.sails_s:.0%} of the ship's time."
    )


def _another_crane(run: Run, cranes: CraneLimit) -> str:
    if cranes.idle:
        return f"Another crane would not help: {listed(cranes.idle)} did nothing as it is."
    if not cranes.has_room:
        return "The ship has no room for another crane."
    in_the_way = {"the busiest ARMG": cranes.armg_s, "the average AGV": cranes.agv_s}
    if cranes.stretch.bays:
        in_the_way[f"{_bay_names(cranes)}, with one crane at a time,"] = cranes.stretch.work_s
    what = max(in_the_way, key=in_the_way.__getitem__)
    is_next_limit = in_the_way[what] >= cranes.cranes_s / (cranes.cranes + 1) and not cranes.bays_are_the_limit
    still = f" The work of {what} would still take {duration(in_the_way[what])}." * is_next_limit
    if cranes.another_crane == DOES_NOT_HELP:
        return f"Another crane would save little or nothing.{still}"
    files = run.cargo_summary.files if run.cargo_summary else ()
    given = ", if the list gives it a share of the boxes" * any("quay_crane" in file.columns for file in files)
    if cranes.another_crane == HELPS:
        sooner = f"the ship could sail about {_roughly(cranes.likely_saving_s)} sooner"
        return f"Another crane would help{given}: {sooner}.{still}"
    return f"Another crane may help{given}, but by no more than about {_roughly(cranes.most_saving_s)}.{still}"


def _roughly(span_s: float) -> str:
    return duration(span_s) if span_s < 90 or span_s >= 3570 else f"{round(span_s / 60)} min"


def _idle_cranes(cranes: CraneLimit) -> list[str]:
    return [f"{listed(cranes.idle)} did nothing."] if cranes.idle else []


def _use_of_machines(run: Run) -> str:
    shares = unit_times_s(run)[:, [State.WORKING, State.TRAVELLING]].sum(axis=1) / run.makespan_s
    kinds = np.array([unit.kind for unit in run.units])
    trolley, armg = shares[np.isin(kinds, ("main", "portal"))].max(), shares[kinds == "armg"].max()
    return (
        f"The busiest trolley of a quay crane worked for {trolley:.0%} of the run, the busiest ARMG for {armg:.0%}, "
        f"and the average AGV for {shares[kinds == 'agv'].mean():.0%}."
    )


def _interference(run: Run) -> list[str]:
    waits = [one for path in crane_paths(run) for one in path.interference if one.kind == "waits for"]
    if (total_s := sum(one.duration_s for one in waits)) < NOTABLE * run.makespan_s:
        return []
    longest = max(waits, key=lambda one: one.duration_s)
    worst = f"{longest.name} stood for {duration(longest.duration_s)} to wait for {longest.other_name}"
    return [f"{worst}, and such waits add up to {duration(total_s)}." if len(waits) > 1 else f"{worst}."]


def _against_plan(run: Run, delays_s: dict[str, float]) -> str:
    names = {TRAFFIC: "traffic", BREAKDOWN: "breakdowns"}
    costs = [
        f"{names[cause]} cost the ship {duration(span_s)}"
        for cause, span_s in delays_s.items()
        if span_s >= NOTABLE * run.makespan_s
    ]
    bound = f"at nominal times no schedule does all the work in less than {duration(run.plan.lower_bound_s)}"
    words = f"{' and '.join(costs)}, and {bound}" if costs else bound
    return f"{words[0].upper()}{words[1:]}."

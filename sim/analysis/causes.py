"""Why a machine stands still, and what made the ship late. Both follow the causes that the trace records."""

from collections import defaultdict, deque
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from agents.records import NOBODY, Activity, State
from sim.analysis.blockings import Blocking, Places, blockings, conflict_words
from sim.analysis.conflicts import conflicts
from sim.analysis.idleness import suspects
from sim.analysis.moves import main_done_s, ship_time_s
from sim.analysis.reservations import reservation_awaited
from sim.trace.replay import Replay
from sim.trace.run import Run
from sim.words import duration, has_no_turn, rack_awaited, state_clause, turn_awaited

INSTANT_S = 1e-7
DISPATCH = "dispatch"
"""The share of the late chain in which a lift was not yet given out, though no machine held it up."""
DIGGING = "digging"


@dataclass(frozen=True, slots=True)
class Why:
    """Why a unit waits: a chain of units, each held up by the next.

    If nothing holds it up, it is alone in the chain.
    """

    units: tuple[int, ...]  # from the one asked about to the root cause
    rows: tuple[int, ...]  # the row of `run.states` that each is in
    sentence: str  # "QC2 waits for AGV5, which is blocked by AGV3, which is broken down"

    @property
    def root(self) -> int:
        return self.units[-1]


def why_waiting(replay: Replay, unit: int, time_s: float) -> Why:
    """Follows a unit's wait at some time to its root cause, across ARMGs, AGVs and both trolleys."""
    run, held = replay.run, (State.WAITING, State.BLOCKED)
    rows, joins = _follow(replay, unit, time_s, held), dict[int, str]()
    if len(rows) > 1 or run.units[unit].kind != "agv":  # A spare AGV is held up by nothing.
        rows, joins, _ = _past_idleness(replay, rows, time_s, held)
    states = run.states.take(rows)
    sentence = _sentence(replay, list(states), joins, _grounds(run, rows), time_s)
    return Why(tuple(states["unit"].tolist()), tuple(rows), sentence)


def _grounds(run: Run, rows: list[int]) -> dict[int, str]:
    """Where and how the first and the last blocked AGV of a chain are blocked. More would drown the sentence."""
    met = [row for row in rows if run.states["state"][row] == State.BLOCKED and row in conflicts(run)]
    ends = {int(run.states["unit"][row]): conflicts(run)[row] for row in met[:1] + met[-1:]}
    return {unit: f" ({conflict_words(one.kind, Places.of(run).ground(one))})" for unit, one in ends.items()}


def _follow(replay: Replay, unit: int, time_s: float, held: tuple[State, ...]) -> list[int]:
    """Follows the causes from a unit, and returns the row of `run.states` that each is in.

    It stops at a unit whose state is not one of `held`, or when a unit comes up a second time.
    """
    states, rows = replay.run.states, list[int]()
    while unit != NOBODY and (row := int(replay.state_rows(time_s, unit))) not in rows:
        rows.append(row)
        unit = int(states["cause"][row]) if int(states["state"][row]) in held else NOBODY
    return rows


def _past_idleness(
    replay: Replay, rows: list[int], time_s: float, held: tuple[State, ...]
) -> tuple[list[int], dict[int, str], float]:
    """Where a chain ends at a unit that awaits a lift, leads it on to a unit that holds that lift up, if there is one.

    Returns the chain, the words that follow each idle unit on it, and since when all that was looked at has held.
    """
    run, seen, tried = replay.run, set(rows), set(rows)
    ways = deque([(rows, dict[int, str]())])
    while ways:
        chain, joins = ways.popleft()
        if not run.assignments.awaits_a_lift(run.states[chain[-1]]):
            continue
        for suspect in suspects(replay, chain[-1], time_s):
            seen.add(suspect.row)
            if suspect.is_in_the_way and suspect.row not in tried:
                tried.add(suspect.row)
                more = _follow(replay, int(run.states["unit"][suspect.row]), time_s, held)
                seen.update(more)
                if set(chain).isdisjoint(more):
                    ways.append(([*chain, *more], joins | {int(run.states["unit"][chain[-1]]): suspect.words}))
                    if run.states["state"][more[-1]] not in (State.IDLE, State.WAITING):
                        return *ways[-1], float(run.states["start_s"][list(seen)].max())
    return rows, {}, float(run.states["start_s"][list(seen)].max())


def _sentence(
    replay: Replay, rows: list[np.void], joins: dict[int, str], grounds: dict[int, str], time_s: float
) -> str:
    run = replay.run

    # A crane that passes a wait on is named whole: which of its trolleys waits for which adds nothing.
    def machine(row: np.void) -> str:
        return run.units[row["unit"]].machine

    root = rows[-1]
    rows = [row for row, after in pairwise(rows) if machine(row) != machine(after) or machine(row) == machine(root)]
    names = [run.units[row["unit"]].name if machine(row) == machine(root) else machine(row) for row in [*rows, root]]
    clauses = []
    for row, after, name in zip(rows, [*rows, root][1:], names[1:], strict=True):
        if machine(row) == machine(after):
            name = "its" + name.removeprefix(machine(row))
        if int(row["state"]) == State.BLOCKED:
            clauses.append(f"is blocked by {name}{grounds.get(int(row['unit']), '')}")
        elif int(row["state"]) == State.IDLE:
            clauses.append(f"{joins[int(row['unit'])]} {name}")
        elif at_the_racks := rack_awaited(run, row):
            clauses.append(f"waits {at_the_racks} {name}")
        elif (place := turn_awaited(run, row)) and has_no_turn(run, row):
            clauses.append(f"waits to be given a turn at {place}" + f" by {name}" * (name != place))
        elif kept := reservation_awaited(replay, row, time_s):
            away = f"{kept.distance_m:,.0f} m away"
            clauses.append(f"waits for a place at {kept.station} that is only reserved, for {name} ({away})")
        elif place := turn_awaited(run, row):
            clauses.append(f"waits for its turn at {place} after {name}")
        else:
            clauses.append(f"waits for {name}")
    return f"{names[0]} " + ", which ".join([*clauses, state_clause(run, root)])


@dataclass(frozen=True, slots=True)
class Link:
    """One step of the late chain: a row of `run.states`, or the part of that row for which the next step waited."""

    unit: int
    row: int
    state: State
    start_s: float
    end_s: float
    share: str  # the key of `LateChain.summary_s` that it counts towards

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, slots=True)
class LateChain:
    """What made the ship late: the unbroken chain of work and waits that ends with the main trolleys' last work.

    `state_words(run, run.states[link.row])` puts a link in words.
    """

    links: tuple[Link, ...]  # in order of time, with no gap from 0 to the ship's time
    blockings: tuple[Blocking, ...]  # those on the chain, cut to the part that is; the longest first
    summary_s: dict[str, float]  # where the time went, the most first; it adds up to the ship's time

    @property
    def sentence(self) -> str:
        """The summary in a line: "main trolleys 14 min 10 s (71%), AGV travel 3 min 02 s (15%), …"."""
        total_s = sum(self.summary_s.values())
        return ", ".join(f"{name} {duration(span)} ({span / total_s:.0%})" for name, span in self.summary_s.items())


def late_chain(run: Run) -> LateChain:
    """Finds what made the ship late, by walking back in time from the main trolleys' last work.

    Where a unit waited, the walk goes on with the unit that ended the wait. Where an AGV was blocked, the blocking
    becomes a link and the walk stays with that AGV, which would otherwise have come that much sooner. Where a
    dispatcher had given a unit no lift, it goes on with what held that lift up.
    """
    replay, states = Replay(run), run.states
    last = np.nan_to_num(main_done_s(run), nan=np.inf).argmax()
    unit, time_s = int(replay.mains[run.boxes["quay_crane"][last]]), min(ship_time_s(run), run.makespan_s)
    links: list[Link] = []
    waiter = unit
    while time_s > INSTANT_S:
        why = _follow(replay, unit, time_s - INSTANT_S, (State.WAITING,))
        if len(why) == 1 and _is_a_bystander(run, why[0]):
            # A crane that was pushed aside, or broke down, had no work before that. The one that waited for it had.
            why = _follow(replay, waiter, time_s - INSTANT_S, (State.WAITING,))
        awaits_a_lift = bool(run.assignments.awaits_a_lift(states[why[-1]]))
        why, _, since_s = _past_idleness(replay, why, time_s - INSTANT_S, (State.WAITING,))
        row, start_s = why[-1], float(states["start_s"][why[-1]])
        if states["state"][row] in (State.IDLE, State.WAITING):
            row, start_s = why[0], max(since_s, float(states["start_s"][why].max()))
        if len(why) > 1:
            waiter = int(states["unit"][why[0]])
        unit, state = int(states["unit"][row]), State(states["state"][row])
        share = _share(run.units[unit].kind, state, states["task"][row])
        links.append(
            Link(unit, row, state, start_s, time_s, DISPATCH if awaits_a_lift and share == "waiting" else share)
        )
        time_s = start_s
    links.reverse()
    summary_s: dict[str, float] = defaultdict(float)
    for link in links:
        summary_s[link.share] += link.duration_s
    return LateChain(tuple(links), _blockings_on(run, links), dict(sorted(summary_s.items(), key=lambda one: -one[1])))


def _is_a_bystander(run: Run, row: int) -> bool:
    """Whether a unit is idle in this row of `run.states`, and what ends that is not a lift of its own."""
    idle = run.states[row]
    if not run.assignments.awaits_a_lift(idle):
        return bool(idle["state"] == State.IDLE)
    after, unit = run.states[row + 1], run.units[idle["unit"]]
    return bool(after["box"] == NOBODY or (unit.kind == "gantry" and run.assignments.crane_of(after) != unit.index))


def _share(kind: str, state: State, task: Activity) -> str:
    stood = {State.BLOCKED: "blocked", State.BROKEN: "broken down", State.WAITING: "waiting", State.IDLE: "waiting"}
    if state in stood:
        return stood[state]
    if kind == "agv":
        return "AGV handovers" if state == State.WORKING or task in (Activity.PICK, Activity.PUT) else "AGV travel"
    if task == Activity.DIG:
        return DIGGING
    return {"armg": "ARMGs", "portal": "portal trolleys", "main": "main trolleys", "gantry": "crane travel"}[kind]


def _blockings_on(run: Run, links: list[Link]) -> tuple[Blocking, ...]:
    held = defaultdict(list)
    for link in links:
        if link.state == State.BLOCKED:
            held[link.unit].append(link)
    found = []
    for blocking in blockings(run) if held else ():
        on = [link for link in held[blocking.unit] if link.start_s < blocking.end_s and link.end_s > blocking.start_s]
        if on:
            found.append(replace(blocking, start_s=on[0].start_s, end_s=on[-1].end_s))
    return tuple(sorted(found, key=lambda blocking: -blocking.duration_s))

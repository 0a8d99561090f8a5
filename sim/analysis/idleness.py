"""What kept a dispatcher from giving an idle machine its next lift. The trace has no cause for that, so it is
inferred from the moment at which the lift came."""

from typing import NamedTuple

import numpy as np

from agents.records import GIVEN, NOBODY, Activity, State
from layouts.cargo.moves import Move
from sim.trace.replay import Replay

_INSTANT_S = 1e-6


class Suspect(NamedTuple):
    """A unit that may have held the lift up, in its row of `run.states`."""

    row: int
    is_in_the_way: bool  # in that row
    words: str  # they join the idle unit's name to this one's


def suspects(replay: Replay, idle: int, time_s: float) -> list[Suspect]:
    """For a row of `run.states` in which a unit awaits a lift, the likeliest first.

    They are a machine that was repaired before the lift came, then the lift's AGV, and then its crane, which asks for
    a lift only when it will soon need one. Last come those of the lifts that were given out just before it.
    """
    run, states = replay.run, replay.run.states
    coming = idle + 1 + int(np.argmax(states["box"][idle + 1 : idle + 200] != NOBODY))
    came_s, box = float(states["start_s"][coming]), int(states["box"][coming])
    if box == NOBODY:
        return []
    first, last = np.searchsorted(run.decisions["time_s"], (came_s - _INSTANT_S, came_s + _INSTANT_S))
    given = run.decisions[first:last][run.decisions["kind"][first:last] == GIVEN]
    own = np.flatnonzero(given["box"] == box)[:1]
    agv = int(given["agv"][own[0]]) if len(own) else NOBODY
    crane = run.assignments.crane_of(states[coming])
    working = [(agv, "has yet to get a lift that goes with"), (int(replay.mains[crane]), "has yet to get a lift for")]
    if run.boxes["move"][box] == Move.DISCHARGE and run.units[states["unit"][idle]].kind == "armg":
        # An ARMG is told of a discharge once that is on its AGV.
        agv, given = int(run.boxes["agv"][box]), given[:0]
        working = [(agv, working[0][1])]
    for earlier in given[: own[0] if len(own) else None][::-1]:
        after = "has yet to get a lift that comes after one for"
        working += [(int(earlier["agv"]), after), (int(replay.mains[earlier["quay_crane"]]), after)]
    needed = {agv, int(replay.mains[crane]), *run.assignments.decisions_on(box)["cause"].tolist()}
    if (block := run.boxes["block"][box]) >= 0:
        needed.add(int(replay.armgs[block]))
    found = _repaired(replay, time_s, came_s, needed)
    for unit, words in working:
        if unit != NOBODY:
            row = int(replay.state_rows(time_s, unit))
            found.append(Suspect(row, bool(states["task"][row] != Activity.PARK), words))
    return found


def _repaired(replay: Replay, time_s: float, came_s: float, needed: set[int]) -> list[Suspect]:
    """Of the units that the lift needs, and of those that were repaired in the instant at which it came."""
    states, found = replay.run.states, []
    for unit in {*np.flatnonzero(_is_broken(replay, came_s - _INSTANT_S)).tolist(), *needed} - {NOBODY}:
        row = int(replay.state_rows(time_s, unit))
        if states["state"][int(replay.state_rows(came_s + _INSTANT_S, unit))] != State.BROKEN:
            is_broken = bool(states["state"][row] == State.BROKEN)
            found.append(Suspect(row, is_broken, "gets no lift before the repair of"))
    return sorted(found)


def _is_broken(replay: Replay, time_s: float) -> np.ndarray:
    return np.asarray(replay.run.states["state"][replay.state_rows(time_s)] == State.BROKEN)

"""Times, and what a unit is doing, in the words that the window, the video and the report all use."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from agents.records import NOBODY, NOT_CLEARED, Activity, State
from layouts.base.counts import counted as counted
from layouts.cargo.moves import NO_LIFT, Move
from layouts.scenario.changes import changes_in_words
from sim.trace.run import FIRST_TWIN, Run

LAYER_NAMES = {
    "armg": "ARMG",
    "agv": "AGV",
    "portal": "portal trolley",
    "main": "main trolley",
    "gantry": "crane gantry",
}

_OF_A_LOAD = {
    ("agv", Activity.RETURN): "driving empty to {block} for {box}",
    ("agv", Activity.PICK): "being loaded with {box} at {block}",
    ("agv", Activity.CARRY): "hauling {box} to {crane}",
    ("agv", Activity.PUT): "handing {box} to {crane}",
    ("agv", Activity.PARK): "driving off to park",
    ("armg", Activity.RETURN): "going to the stack for {box}",
    ("armg", Activity.PICK): "lifting {box} from its stack",
    ("armg", Activity.CARRY): "bringing {box} to the handover point",
    ("armg", Activity.PUT): "setting {box} on {agv}",
    ("armg", Activity.DIG): "digging for {box}",
    ("portal", Activity.RETURN): "returning to the work lane",
    ("portal", Activity.PICK): "lifting {box} off {agv}",
    ("portal", Activity.CARRY): "carrying {box} to the platform",
    ("portal", Activity.PUT): "setting {box} on the platform",
    ("main", Activity.RETURN): "returning to the platform",
    ("main", Activity.PICK): "lifting {box} from the platform",
    ("main", Activity.CARRY): "carrying {box} to the ship",
    ("main", Activity.PUT): "setting {box} in the ship",
    ("gantry", Activity.SHIFT): "travelling to another bay",
}
_OF_A_DISCHARGE = _OF_A_LOAD | {
    ("agv", Activity.RETURN): "driving empty to {crane} for {box}",
    ("agv", Activity.PICK): "being loaded with {box} at {crane}",
    ("agv", Activity.CARRY): "hauling {box} to {block}",
    ("agv", Activity.PUT): "handing {box} over at {block}",
    ("armg", Activity.RETURN): "returning to the handover point",
    ("armg", Activity.PICK): "lifting {box} off {agv}",
    ("armg", Activity.CARRY): "carrying {box} to the stack",
    ("armg", Activity.PUT): "setting {box} in the stack",
    ("portal", Activity.RETURN): "going to the platform for {box}",
    ("portal", Activity.PICK): "lifting {box} from the platform",
    ("portal", Activity.CARRY): "carrying {box} to the work lane",
    ("portal", Activity.PUT): "setting {box} on {agv}",
    ("main", Activity.RETURN): "going to the ship for {box}",
    ("main", Activity.PICK): "lifting {box} out of the ship",
    ("main", Activity.CARRY): "carrying {box} to the platform",
    ("main", Activity.PUT): "setting {box} on the platform",
}
_OF_A_LOAD_BY_RACK = _OF_A_LOAD | {
    ("agv", Activity.PICK): "lifting {box} off a rack at {block}",
    ("armg", Activity.CARRY): "bringing {box} to the racks",
    ("armg", Activity.PUT): "setting {box} on a rack",
}
_OF_A_DISCHARGE_BY_RACK = _OF_A_DISCHARGE | {
    ("agv", Activity.PUT): "setting {box} on a rack at {block}",
    ("armg", Activity.RETURN): "returning to the racks",
    ("armg", Activity.PICK): "lifting {box} off its rack",
}
_OF_PUTTING_BACK = {
    ("armg", Activity.PICK): "about to put {box} back",
    ("armg", Activity.CARRY): "taking {box} back to its stack",
    ("armg", Activity.PUT): "putting {box} back in its stack",
    ("armg", Activity.RETURN): "returning to the handover point",
}
_OF_COVERS_OFF = _OF_A_LOAD | {
    ("main", Activity.RETURN): "going to the ship for {box}",
    ("main", Activity.PICK): "lifting off {box}",
    ("main", Activity.CARRY): "carrying {box} to the quay",
    ("main", Activity.PUT): "laying {box} on the quay",
}
_OF_COVERS_ON = _OF_A_LOAD | {
    ("main", Activity.RETURN): "going to the quay for {box}",
    ("main", Activity.PICK): "lifting {box} from the quay",
    ("main", Activity.PUT): "putting back {box}",
}


def clock(time_s: float, hours: bool = False) -> str:
    """A time as a clock shows it, in whole seconds: "7:05", or "1:07:05" from the first hour on or with `hours`."""
    minutes, seconds = divmod(int(max(time_s, 0) + 1e-6), 60)
    if hours or minutes >= 60:
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return f"{minutes}:{seconds:02}"


def seconds_of(text: str) -> float:
    """Reads "330", "5:30" or "1:05:30"; a ValueError for anything else."""
    return sum(float(part) * 60**place for place, part in enumerate(reversed(text.split(":", 2))))


def duration(span_s: float) -> str:
    """A length of time: "4.2 s", "42 s", "3 min 05 s" or "2 h 10 min"."""
    if span_s < 9.95:
        return f"{span_s:.1f} s"
    if span_s < 119.5:
        return f"{span_s:.0f} s"
    if span_s < 3599.5:
        return "{} min {:02} s".format(*divmod(round(span_s), 60))
    return "{} h {:02} min".format(*divmod(round(span_s / 60), 60))


def listed(items: Iterable[object]) -> str:
    """Gives "3", "3 and 4", "4, 6 and 8", or "3 to 10" for a long run of whole numbers."""
    *first, last = words = list(map(str, items))
    if len(words) > 3 and last.isdecimal() and words == [str(int(last) - back) for back in range(len(first), -1, -1)]:
        return f"{first[0]} to {last}"
    return f"{', '.join(first)} and {last}" if first else last


def told_apart(names: Iterable[str]) -> list[str]:
    """The names, with its number after each that is not the only one of its kind."""
    names = list(names)
    return [f"{name} ({number})" if names.count(name) > 1 else name for number, name in enumerate(names, 1)]


def scenario_changes(runs: Sequence[Run], told: Collection[str]) -> list[str]:
    """How each run's scenario differs from that of the plainest run of the same name, but for the keys in `told`."""
    by_keys_set = sorted(runs, key=lambda run: len(run.settings.set))
    bases = [next(base for base in by_keys_set if base.terminal.name == run.terminal.name) for run in runs]
    told = {"agvs.count", "agvs.names", "routes.strategy", "routes.routing", *told}
    pairs = zip(bases, runs, strict=True)
    return [", ".join(changes_in_words(base.scenario, run.scenario, told)) for base, run in pairs]


def state_words(run: Run, row: np.void) -> str:
    """A row of `run.states` as words that follow "is": "hauling C7 to QC2", "blocked by AGV3", "broken down"."""
    state, cause = int(row["state"]), int(row["cause"])
    other = "another machine" if cause == NOBODY else run.units[cause].name
    if state == State.IDLE:
        return "idle, with no lift yet" if run.assignments.awaits_a_lift(row) else "idle"
    if state == State.BROKEN:
        return "broken down" if int(row["clearing"]) == NOT_CLEARED else _clearing_words(run, row)
    if state == State.BLOCKED:
        return f"blocked by {other}"
    if state == State.WAITING:
        if at_the_racks := rack_awaited(run, row):
            return f"waiting {at_the_racks} {other}"
        if place := turn_awaited(run, row):
            if has_no_turn(run, row):
                return f"waiting to be given a turn at {place}"
            return f"waiting for its turn at {place}, after {other}"
        return f"waiting for {other}"
    return _activity(run, row)


def _clearing_words(run: Run, row: np.void) -> str:
    unit, beneath = run.units[row["unit"]], int(row["clearing"])
    if unit.kind == "gantry" and beneath == State.TRAVELLING and run.assignments.crane_of(row) != unit.index:
        return f"broken down, and being pushed aside by {run.terminal.quay_cranes[run.assignments.crane_of(row)].name}"
    if beneath in (State.WORKING, State.TRAVELLING):
        return f"broken down, and being cleared: {_activity(run, row)}"
    if unit.kind == "agv" and beneath != State.IDLE:
        return f"broken down, and being cleared, but {State(beneath).name.lower()}"
    # A gantry's row does not tell whether its trolleys are still at work.
    return "broken down" if unit.kind == "gantry" else "broken down, and has been cleared"


def is_digging(row: np.void) -> bool:
    """Whether a row of `run.states` is that of an ARMG at work on a reshuffle."""
    return int(row["task"]) == Activity.DIG and int(row["state"]) in (State.WORKING, State.TRAVELLING)


def state_clause(run: Run, row: np.void) -> str:
    """The same as words that follow a machine's name: "is hauling C7 to QC2", "digs for C12"."""
    return f"digs for {lift_name(run, int(row['box']))}" if is_digging(row) else f"is {state_words(run, row)}"


def is_for_the_yard(run: Run, row: np.void) -> bool:
    """Whether the AGV in this row of `run.states` is at a block or on its way to one, and not a crane."""
    return (int(row["task"]) in (Activity.RETURN, Activity.PICK)) == (int(run.boxes["move"][row["box"]]) == Move.LOAD)


def rack_awaited(run: Run, row: np.void) -> str | None:
    """What an ARMG or an AGV waits for at the racks, in words that lead to its cause's name. None for any other row."""
    if not run.terminal.racks or int(row["state"]) != State.WAITING or NOBODY in (row["box"], row["cause"]):
        return None
    kind, cause, box = run.units[row["unit"]].kind, run.units[row["cause"]].kind, run.boxes[row["box"]]
    if {kind, cause} - {"armg", "agv"} or (kind == "agv" and not is_for_the_yard(run, row)):
        return None
    takes_it_off = (kind == "agv") == (int(box["move"]) == Move.LOAD)
    if takes_it_off and cause != kind:
        return f"for {lift_name(run, int(row['box']))} to be set on a rack by"
    return f"for a rack at {run.terminal.blocks[box['block']].name}, after"


def turn_awaited(run: Run, row: np.void) -> str | None:
    """The block or crane at which a waiting AGV's turn has not yet come, or None for any other row.

    At a block with racks there are no turns: see `rack_awaited`.
    """
    if int(row["state"]) != State.WAITING or run.units[row["unit"]].kind != "agv" or row["box"] == NOBODY:
        return None
    if int(row["task"]) not in (Activity.RETURN, Activity.CARRY):
        return None
    if is_for_the_yard(run, row):
        return None if run.terminal.racks else run.terminal.blocks[run.boxes["block"][row["box"]]].name
    return run.terminal.quay_cranes[run.assignments.crane_of(row)].name


def has_no_turn(run: Run, row: np.void) -> bool:
    """Of an AGV that awaits its turn: whether the dispatcher has yet to put its lift into that machine's order."""
    return bool(row["cause"] != NOBODY and run.units[row["cause"]].kind in ("armg", "portal"))


def box_name(run: Run, box: int) -> str:
    """What a row of `run.boxes` moves: "C7", also on a restow's way back, or "the hatch covers of bay 14"."""
    row = run.boxes[box]
    if int(row["move"]) == Move.HATCH:
        return f"the hatch covers of bay {row['cell'] // 10_000}"
    return run.containers[box if row["follows"] == NO_LIFT else row["follows"]]


def lift_name(run: Run, box: int) -> str:
    """The same for the whole of its lift: "C7 and C8" for twins."""
    first = int(run.lifts[box])
    if run.boxes["twin"][first] == FIRST_TWIN:
        return f"{box_name(run, first)} and {box_name(run, first + 1)}"
    return box_name(run, first)


def _activity(run: Run, row: np.void) -> str:
    task, kind, index = Activity(row["task"]), run.units[row["unit"]].kind, int(row["box"])
    if task == Activity.RECOVER:
        return "hoisting its empty spreader"
    plain = "travelling" if int(row["state"]) == State.TRAVELLING else "working"
    if index == NOBODY:
        words = _OF_A_LOAD.get((kind, task), plain)
        return plain if "{" in words else words
    box, terminal = run.boxes[index], run.terminal
    one_of_twins = kind == "armg" and box["twin"] == FIRST_TWIN and task != Activity.DIG
    is_putting_back = kind == "armg" and run.assignments.is_putting_back(row)
    words = (_OF_PUTTING_BACK if is_putting_back else _activities(run, box)).get((kind, task), plain)
    return words.format(
        box=f"one of {lift_name(run, index)}" if one_of_twins else lift_name(run, index),
        block=terminal.blocks[box["block"]].name,
        agv=terminal.agvs[row["unit"] if kind == "agv" else box["agv"]],
        crane=terminal.quay_cranes[run.assignments.crane_of(row)].name,
    )


def _activities(run: Run, box: np.void) -> dict[tuple[str, Activity], str]:
    if int(box["move"]) == Move.HATCH:
        return _OF_COVERS_OFF if box["follows"] == NO_LIFT else _OF_COVERS_ON
    if int(box["move"]) == Move.LOAD:
        return _OF_A_LOAD_BY_RACK if run.terminal.racks else _OF_A_LOAD
    return _OF_A_DISCHARGE_BY_RACK if run.terminal.racks else _OF_A_DISCHARGE

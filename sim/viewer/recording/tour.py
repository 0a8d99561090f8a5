"""The shots of a tour: the terminal, one box from stack to ship or back, the worst jam, and the results."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from agents.records import Activity, Holder, State
from layouts.cargo.moves import Move
from sim.analysis.blockings import Blocking, blockings
from sim.analysis.moves import Marks, box_count, move_kinds
from sim.trace.replay import Replay
from sim.trace.run import Run
from sim.viewer.recording.shots import MOVE_S, Shot
from sim.words import clock, counted, duration, lift_name

_LEAD_S = 12.0
"""The jam's shots begin this long before it."""

_OUTBOUND = [Holder.ARMG, Holder.AGV, Holder.PORTAL, Holder.MAIN, Holder.SHIP]
_INBOUND = [Holder.MAIN, Holder.PORTAL, Holder.AGV, Holder.ARMG, Holder.STACK]


def tour(run: Run, end_s: float, own_caption: str = "") -> tuple[Shot, ...]:
    """The shots of a tour of a run. `end_s` is the end of the longest run, if others stand beside this one.

    The user's `own_caption` opens the tour, and stands in every shot that has nothing to explain.
    """
    terminal, worst = run.terminal, next(iter(blockings(run)), None)
    by_s, kinds = worst.start_s - _LEAD_S if worst else run.makespan_s, move_kinds(run)
    journey = list(_journey(run, kinds.discharged, 0, by_s))
    loading = list(_journey(run, kinds.loaded, journey[-1].to_s or 0 if journey else 0, by_s))
    if journey and loading:
        journey += _skip(journey[-1].to_s or 0, max(journey[-1].to_s or 0, loading[0].from_s), 2)
    journey += loading
    fleet = f"{counted(len(terminal.blocks), 'ARMG')}, {counted(len(terminal.agvs), 'AGV')}"
    cranes, boxes = counted(len(terminal.quay_cranes), "quay crane"), counted(box_count(run), "box", "boxes")
    verbs = " and ".join(verb for verb, rows in (("discharge", kinds.discharged), ("load", kinds.loaded)) if rows.any())
    caption = f"{fleet} and {cranes} {verbs or 'restow'} {boxes if verbs else 'boxes'}"
    opening = Shot(0, journey[0].from_s if journey else 0, duration_s=5, caption=own_caption or caption)
    shots = [opening, *journey]
    if worst:
        shots += _jam(run, worst, shots[-1].to_s or 0)
    shots += _skip(shots[-1].to_s or 0, end_s, 5)
    shots.append(Shot(end_s, end_s, duration_s=4, results=True, caption=""))
    return tuple(replace(shot, caption=shot.caption or own_caption) for shot in shots)


def _jam(run: Run, worst: Blocking, now_s: float) -> list[Shot]:
    """The shots in which a jam forms, holds and clears, each with its caption. The clock may have to go back."""
    from_s, to_s = max(0, worst.start_s - _LEAD_S), min(run.makespan_s, worst.end_s + _LEAD_S / 2)
    region_m = (worst.x_m - 60, worst.y_m - 55, worst.x_m + 60, worst.y_m + 55)
    shot = partial(Shot, region_m=region_m, select=worst.agv, overlays=frozenset({"claims", "why"}))
    way = "Back" if from_s < now_s else "On"
    held = f"{worst.agv} is blocked for {duration(worst.duration_s)}, the longest in the run"
    return [
        *_skip(now_s, max(now_s, from_s), 2),
        shot(from_s, worst.start_s, duration_s=3, caption=f"{way} to the worst jam, at {clock(worst.start_s)}"),
        shot(worst.start_s, worst.end_s, duration_s=5, caption=held),
        shot(worst.end_s, to_s, duration_s=1.5, caption=""),
    ]


def _skip(from_s: float, to_s: float, duration_s: float) -> list[Shot]:
    """Returns to the overview before it fast-forwards, since the machines would flicker in a close-up."""
    risen_s = min(from_s + 20 * MOVE_S, to_s)
    rise = Shot(from_s, risen_s, duration_s=MOVE_S, caption="")
    return [rise, Shot(risen_s, to_s, duration_s=duration_s, caption="")] if risen_s < to_s else [rise]


def _journey(run: Run, among: Marks, from_s: float, by_s: float) -> Iterator[Shot]:
    """A shot for each of the four layers. It follows a box that sets out once work is under way, and waits little.

    The boxes to choose `among` all go the same way. A load that is dug for is preferred, and gets a shot of that.
    """
    custody, inbound = run.custody, bool((run.boxes["move"][among] == Move.DISCHARGE).any())
    taken_s = np.full((len(run.boxes), len(Holder)), np.nan)
    taken_s[custody["box"], custody["holder"]] = custody["start_s"]
    taken_s = taken_s[:, _INBOUND if inbound else _OUTBOUND]
    start_s, end_s = taken_s[:, 0], np.where(among, taken_s[:, -1], np.nan)
    if np.isnan(end_s).all():
        return
    too_early, too_late = start_s < max(from_s + 8, min(90, run.makespan_s / 10)), end_s > by_s
    digs = Replay(run).yard.digs
    is_plain = ~np.isin(np.arange(len(run.boxes)), digs["box"]) & bool(len(digs))
    against = too_early + 0.5 * too_late + 0.75 * is_plain
    box = int(np.nanargmin(end_s - start_s + 0.25 * start_s + run.makespan_s * against))
    times_s = [max(0, start_s[box] - 8), *taken_s[box, 1:-1], end_s[box] + 6]
    if run.terminal.racks and not inbound:  # The AGV's shot opens as it begins to lift the load.
        times_s[1] = run.actual["yard_start_s"][box]
    for dig in digs[(digs["box"] == box) & (digs["set_s"] < times_s[0])][-1:]:
        yield _digging(run, dig, min(float(dig["set_s"]) + 6, times_s[0]))
    for shot, begin_s, to_s in zip(_layers(run, box), times_s, times_s[1:], strict=False):
        yield replace(shot, from_s=float(begin_s), to_s=float(min(to_s, run.makespan_s)))


def _digging(run: Run, dig: np.void, to_s: float) -> Shot:
    name, crane = run.containers[dig["box"]], run.terminal.quay_cranes[run.boxes["quay_crane"][dig["box"]]].name
    armg = run.terminal.blocks[dig["block"]].armg
    caption = f"{armg} digs for {name}: it moves {run.stock_name(int(dig['stock']))} out of the way"
    from_s = max(0, float(dig["lifted_s"]) - 8)
    return Shot(from_s, to_s, duration_s=5, follow=armg, select=armg, span_m=85, side=crane, caption=caption)


def _layers(run: Run, box: int) -> tuple[Shot, ...]:
    """The four shots of a box's journey, without their times."""
    name, row, terminal = run.containers[box], run.boxes[box], run.terminal
    block, crane = terminal.blocks[row["block"]], terminal.quay_cranes[row["quay_crane"]].name
    hauling = run.states[(run.states["box"] == run.lifts[box]) & (run.states["task"] == Activity.CARRY)]
    waits = hauling[hauling["state"] == State.WAITING]
    queues = any(run.units[wait["unit"]].kind == "agv" and wait["end_s"] - wait["start_s"] > 5 for wait in waits)
    agv, turn, it = terminal.agvs[row["agv"]], ", and waits its turn" * queues, "the twins" if row["twin"] else "it"

    racks = bool(terminal.racks)

    def shot(caption: str, duration_s: float, span_m: float, alone: bool = False) -> Shot:
        return Shot(duration_s=duration_s, follow=name, span_m=span_m, side=crane, side_alone=alone, caption=caption)

    if row["move"] == Move.DISCHARGE:
        return (
            shot(f"{crane}'s main trolley lifts {lift_name(run, box)} out of the ship", 4, 95, True),
            shot(f"The portal trolley sets {it} on {agv}", 3, 85, True),
            shot(f"{agv} hauls {it} to {'a rack at ' * racks}block {block.name}{turn}", 5, 120),
            shot(f"{block.armg} sets {name} in its stack", 3, 85),
        )
    lift = "it and its twin" if row["twin"] else "it"
    haul = f"lifts {lift} off the rack and drives" if racks else f"hauls {lift}"
    return (
        shot(f"{block.armg} fetches {name} from block {block.name}{', and sets it on a rack' * racks}", 5, 85),
        shot(f"{agv} {haul} to {crane}{turn}", 8, 120),
        shot(f"The portal trolley lifts {it} onto the platform", 4, 85, True),
        shot(f"The main trolley sets {it} in the ship", 5, 95, True),
    )

"""Quay cranes keep apart, and no crane or trolley jumps."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from sim.audit.figures import ROUNDING_S, figure
from sim.audit.positions import Positions
from sim.trace.run import Run

CLOSE_M = 0.01
INSTANT_S = 1e-9


def near_misses(run: Run, positions: Positions) -> Iterator[str]:
    """Gantries move in straight lines between keyframes, so two are nearest at a keyframe of one."""
    cranes = zip(run.terminal.quay_cranes, map(positions.keyframes, positions.units["gantry"]), strict=True)
    for (west, west_frames), (east, east_frames) in pairwise(cranes):
        times_s = np.minimum(np.r_[west_frames["start_s"], east_frames["start_s"]], run.makespan_s)
        west_m, east_m = (np.interp(times_s, frames["start_s"], frames["x_m"]) for frames in (west_frames, east_frames))
        nearest, width_m = (east_m - west_m).argmin(), (west.width_m + east.width_m) / 2
        if (apart_m := east_m[nearest] - west_m[nearest]) < width_m - CLOSE_M:
            yield (
                f"{west.name} and {east.name} are {apart_m:.1f} m apart at {times_s[nearest]:.2f} s, closer than "
                f"their width of {width_m:g} m."
            )


def jumps(run: Run, positions: Positions) -> Iterator[str]:
    before, after = run.keyframes[:-1], run.keyframes[1:]
    span_s, same = after["start_s"] - before["start_s"], before["unit"] == after["unit"]
    step_m = np.linalg.norm([after[axis] - before[axis] for axis in ("x_m", "y_m", "z_m")], axis=0)
    top_m_s = np.full(len(run.units), np.inf)
    top_m_s[positions.units["gantry"]] = [crane.gantry_m_s for crane in run.terminal.quay_cranes]
    hasty = (step_m - CLOSE_M) / np.maximum(span_s, INSTANT_S) > top_m_s[before["unit"]]
    sudden = (span_s < INSTANT_S) & (step_m > CLOSE_M) & (not has_instant_moves(run))
    for index in np.flatnonzero(same & (hasty | sudden)):
        name, start_s = run.units[before["unit"][index]].name, before["start_s"][index]
        yield f"{name} jumps {step_m[index]:.2f} m in {span_s[index]:.2f} s, at {start_s:.2f} s."


def has_instant_moves(run: Run) -> bool:
    """A scenario may give a move 0 s, or a time that rounds to it. The spreader then has to jump."""
    least = 1 - figure(run, "quay_cranes", "main_spread")
    return any(
        figure(run, section, key) * (least if key in ("main_carry_s", "main_return_s") else 1) <= ROUNDING_S
        for section in ("quay_cranes", "armgs")
        for key in run.scenario[section]
        if key.endswith("_s") and key != "lock_s"
    )

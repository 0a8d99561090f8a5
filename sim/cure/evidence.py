"""What some runs' blockings say: how much of the trouble is of each kind, and in each part of the apron."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from layouts.terminal.parts import ClosedArea, Terminal
from sim.analysis.blockings import blockings
from sim.analysis.causes import late_chain
from sim.analysis.conflicts import Kind
from sim.trace.run import Run

BUFFER, GATES = "buffer", "gates"
"""The zones besides the three bands of lanes, which go by their lanes' kind."""

_NEAR_AREA_M = 40


class Trouble(NamedTuple):
    """A blocking, with its share of its run's trouble.

    That is the mean of its shares of the cost to the ship and of all blocked time. The first is what matters, but it
    rests on the few blockings of one chain, and the next chain is made of the others.
    """

    share: float
    kind: Kind
    zone: str
    lane: str  # the nearest
    place: str
    x_m: float
    y_m: float


@dataclass(frozen=True, slots=True)
class Evidence:
    terminal: Terminal
    troubles: tuple[Trouble, ...]  # their shares add up to 1 at most
    driving_share: float  # of the critical chain: AGVs on their way, blocked or not
    has_crossings: bool  # some boxes go from one group to another

    def share(self, kinds: Collection[Kind] = tuple(Kind), zones: Collection[str] = (), lane: str = "") -> float:
        return sum(one.share for one in self._among(kinds, zones) if lane in ("", one.lane))

    def share_near(self, area: ClosedArea) -> float:
        near = shapely.Polygon(area.corners_m).buffer(_NEAR_AREA_M)
        return sum(one.share for one in self.troubles if shapely.contains_xy(near, one.x_m, one.y_m))

    def ranked(self, field: str) -> dict[str, float]:
        """The share of each kind, zone or place, the largest first."""
        shares: dict[str, float] = {}
        for one in self.troubles:
            shares[getattr(one, field)] = shares.get(getattr(one, field), 0) + one.share
        return dict(sorted(shares.items(), key=lambda item: -item[1]))

    def _among(self, kinds: Collection[Kind], zones: Collection[str]) -> list[Trouble]:
        return [one for one in self.troubles if one.kind in kinds and (not zones or one.zone in zones)]


def evidence_of(run: Run) -> Evidence:
    terminal, chain, troubles = run.terminal, late_chain(run), []
    # Each zone reaches halfway to the next of these lines.
    buffer_m, reach_m = terminal.slots[0].y_m, terminal.vehicle.length_m
    lines = [(lane.y_m, lane.kind) for lane in terminal.lanes] + [(buffer_m + way * reach_m, BUFFER) for way in (-1, 1)]
    lines.append((terminal.lanes[-1].y_m + terminal.vehicle.turning_radius_m, GATES))
    lines_m, lanes_m = np.array([y_m for y_m, _ in lines]), np.array([lane.y_m for lane in terminal.lanes])
    lists = [found for found in (blockings(run), chain.blockings) if found]
    for found in lists:
        total_s = len(lists) * sum(one.duration_s for one in found)
        for one in found:
            if one.kind and total_s:
                x_m, y_m = one.ground_m
                zone, lane = lines[np.abs(lines_m - y_m).argmin()][1], terminal.lanes[np.abs(lanes_m - y_m).argmin()]
                troubles.append(Trouble(one.duration_s / total_s, one.kind, zone, lane.name, one.place, x_m, y_m))
    driving_s = chain.summary_s.get("AGV travel", 0) + chain.summary_s.get("blocked", 0)
    driving_share = driving_s / (sum(chain.summary_s.values()) or 1)
    return Evidence(terminal, tuple(troubles), driving_share, bool(run.boxes["crossing"].any()))


def pooled(several: Sequence[Evidence]) -> Evidence:
    """Of several runs on one apron, each of which counts the same."""
    return Evidence(
        several[0].terminal,
        tuple(one._replace(share=one.share / len(several)) for run in several for one in run.troubles),
        sum(run.driving_share for run in several) / len(several),
        any(run.has_crossings for run in several),
    )

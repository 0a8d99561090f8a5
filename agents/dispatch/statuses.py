"""Reads off the machines what a `View` shows of them."""

from collections.abc import Sequence
from functools import partial

from agents.dispatch.board import Board
from agents.dispatch.trouble import Trouble
from agents.dispatch.view import AgvStatus, BlockStatus, CraneStatus
from agents.machines.agv import Agv
from agents.traffic.sights import Sights


class Statuses:
    def __init__(self, board: Board, trouble: Trouble, agvs: Sequence[Agv]) -> None:
        self._board, self._trouble, self._agvs = board, trouble, agvs
        sights = Sights(agvs[0].around.layout.terminal, agvs[0].traffic, agvs[0].clock)
        self.agvs_in_traffic, self.lane_loads = sights.agvs, sights.lanes

    def names(self, kind: str) -> tuple[str, ...]:
        layout = self._board.layout
        if kind in ("block", "quay_crane"):
            return tuple(one.name for one in getattr(layout.terminal, f"{kind}s"))
        return layout.terminal.agvs if kind == "agv" else layout.cargo.containers

    def agv_statuses(self) -> tuple[AgvStatus, ...]:
        lifts, position = (
            self.names("container"),
            partial(self._agvs[0].traffic.position, now_s=self._agvs[0].clock.now_s),
        )
        return tuple(
            AgvStatus(
                name,
                *position(agv.index),
                tuple(lifts[task.lift] for task in agv.queue.pending),
                not self._trouble.takes_lifts(agv.index),
            )
            for name, agv in zip(self.names("agv"), self._agvs, strict=True)
        )

    def crane_statuses(self) -> tuple[CraneStatus, ...]:
        queues, backlogs = self._board.queues, self._board.backlogs
        return tuple(
            CraneStatus(
                name,
                queues.rails.x_m[crane],
                len(queues.of_portal[crane].pending),
                len(backlogs[crane]),
                crane in self._trouble.cranes,
            )
            for crane, name in enumerate(self.names("quay_crane"))
        )

    def block_statuses(self) -> tuple[BlockStatus, ...]:
        return tuple(
            BlockStatus(name, len(self._board.queues.of_armg[block].pending), block in self._trouble.blocks)
            for block, name in enumerate(self.names("block"))
        )

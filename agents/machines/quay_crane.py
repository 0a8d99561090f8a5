"""A double-trolley quay crane: the portal trolley, the platform, the main trolley, and the gantry that carries them."""

from collections.abc import Callable, Iterator

from agents.clock import Process
from agents.control.work_queues import WorkQueues
from agents.machines.main_trolley import MainTrolley
from agents.machines.portal_trolley import PortalTrolley
from agents.mesa_import import mesa
from agents.records import Activity
from agents.state.actor import Need
from agents.state.crane_parts import CraneParts
from agents.state.custody import CustodyBook
from agents.state.tasks import GantryMove
from layouts.terminal.parts import Terminal


class QuayCraneAgent(mesa.Agent):
    """A quay crane, whose portal trolley, main trolley and gantry each work through a queue of their own."""

    def __init__(
        self,
        model: mesa.Model,
        terminal: Terminal,
        index: int,
        parts: CraneParts,
        queues: WorkQueues,
        book: CustodyBook,
        on_setting_off: Callable[[], None],
    ) -> None:
        super().__init__(model)
        self.crane, self.gantry, self.moves = parts.crane, parts.gantry, queues.of_gantry[index]
        self.on_setting_off = on_setting_off
        self.portal = PortalTrolley(parts, queues.of_portal[index], book)
        self.main = MainTrolley(parts, terminal.main_travel_height_m, terminal.covers_y_m, queues.of_main[index], book)
        self.gantry.stand_at((parts.crane.x_m, 0, 0))

    def work_gantry(self) -> Process:
        while True:
            if (move := self.moves.next) is None:
                yield self.moves.idle(self.gantry)
            elif (yield from self.moves.begin_when(self.gantry, self._needs)):
                move.started_s = self.gantry.clock.now_s
                move.started.fire()
                self.on_setting_off()
                travel_s = abs(move.to_x_m - self.gantry.position[0]) / self.crane.gantry_m_s
                steps = [(Activity.SHIFT, travel_s, (move.to_x_m, 0.0, 0.0))]
                yield self.gantry.perform(move.box, steps, tied=move.together)
                move.ended.fire()

    def _needs(self, move: GantryMove) -> Iterator[Need]:
        """Under a plan a cleared crane is pushed, but sets off for no lift of its own."""
        yield from ((signal, cause, Activity.SHIFT, move.box) for signal, cause in move.needs)
        if not self.moves.is_dispatched:
            yield from move.leader.repair_need(Activity.SHIFT, move.box)

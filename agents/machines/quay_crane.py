"""A double-trolley quay crane: the portal trolley, the platform, the main trolley, and the gantry that carries them."""

from collections.abc import Callable, Iterator

from agents.clock import Process
from agents.machines.main_trolley import MainTrolley
from agents.machines.portal_trolley import PortalTrolley
from agents.mesa_import import mesa
from agents.orders import Orders
from agents.records import Activity
from agents.state.actor import Need
from agents.state.crane_parts import CraneParts
from agents.state.custody import CustodyBook
from agents.state.tasks import Shift
from layouts.terminal.parts import Terminal


class QuayCraneAgent(mesa.Agent):
    """A quay crane, whose portal trolley, main trolley and gantry each work through a list of their own."""

    def __init__(
        self,
        model: mesa.Model,
        terminal: Terminal,
        index: int,
        parts: CraneParts,
        orders: Orders,
        book: CustodyBook,
        on_setting_off: Callable[[], None],
    ) -> None:
        super().__init__(model)
        self.crane, self.gantry, self.shifts = parts.crane, parts.gantry, orders.of_gantry[index]
        self.on_setting_off = on_setting_off
        self.portal = PortalTrolley(parts, orders.of_portal[index], book)
        self.main = MainTrolley(parts, terminal.main_travel_height_m, terminal.covers_y_m, orders.of_main[index], book)
        self.gantry.stand_at((parts.crane.x_m, 0, 0))

    def work_gantry(self) -> Process:
        while True:
            if (shift := self.shifts.next) is None:
                yield self.shifts.idle(self.gantry)
            elif (yield from self.shifts.begin_when(self.gantry, _needs)):
                shift.started.fire()
                self.on_setting_off()
                travel_s = abs(shift.to_x_m - self.gantry.position[0]) / self.crane.gantry_m_s
                steps = [(Activity.SHIFT, travel_s, (shift.to_x_m, 0.0, 0.0))]
                yield self.gantry.perform(shift.box, steps, tied=shift.together)
                shift.ended.fire()


def _needs(shift: Shift) -> Iterator[Need]:
    return ((signal, cause, Activity.SHIFT, shift.box) for signal, cause in shift.needs)

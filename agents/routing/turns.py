"""When an AGV's turn will come at a block or a crane, given when the router expects those that are ahead of it."""

from typing import NamedTuple

from agents.control.forecast import Forecast
from agents.control.waits import ENTRY_S, NOW, Wait, Waits
from agents.control.work_queues import WorkQueues
from agents.state.tasks import Task
from layouts.layout import Layout

CLEARING_S = 10.0
"""About how long a loaded AGV takes to clear its handover lane."""

MOST_STEPS = 72
"""Those of about twelve lifts. An AGV that has more ahead of it has time to spare anyway."""


class Outlook(NamedTuple):
    turn_s: float  # when the AGV will be granted its place
    due_s: float  # when the ARMG or the portal trolley could first serve it


class _RoutedWaits(Waits):
    """An AGV arrives when its rollout said. One that has not set out is taken to be near, which keeps this cheap."""

    def __init__(self, queues: WorkQueues, layout: Layout) -> None:
        super().__init__(queues, layout, in_traffic=True)
        self.at_block_s: dict[Task, float] = {}
        self.at_crane_s: dict[Task, float] = {}

    def at_block(self, task: Task) -> list[Wait]:
        return [(None, "", self.at_block_s[task]) if task in self.at_block_s else (task, NOW, 1.5 * ENTRY_S)]

    def at_crane(self, task: Task) -> list[Wait]:
        return [(None, "", self.at_crane_s[task]) if task in self.at_crane_s else (task, NOW, 2.5 * ENTRY_S)]


class Turns:
    """The router notes its AGVs' arrivals in `expected`."""

    def __init__(self, queues: WorkQueues, layout: Layout) -> None:
        self.expected = _RoutedWaits(queues, layout)
        self._forecast = Forecast(self.expected, MOST_STEPS)

    def at_block(self, task: Task, now_s: float) -> Outlook:
        forecast = self._forecast
        forecast.look(now_s)
        due_s = forecast.after_s([self.expected.block_ready(task)])
        if self.expected.queues.racks:
            return Outlook(max(now_s, due_s - ENTRY_S), due_s)
        return Outlook(
            forecast.after_s([(self.expected.last_in_lane(task), "yard_end_s", 0.0)], now_s) + CLEARING_S, due_s
        )

    def at_crane(self, task: Task, now_s: float) -> Outlook:
        forecast = self._forecast
        forecast.look(now_s)
        due_s = forecast.after_s(self.expected.portal_ready(task))
        return Outlook(forecast.after_s([(task.before_at_portal, "quay_end_s", 0.0)], now_s), due_s)

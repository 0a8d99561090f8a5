"""What the three parts of a quay crane know of each other."""

from typing import NamedTuple

from agents.records import Activity
from agents.state.actor import Actor, Need
from agents.state.tasks import Task
from layouts.terminal.parts import QuayCrane


class CraneParts(NamedTuple):
    crane: QuayCrane
    portal: Actor
    main: Actor
    gantry: Actor

    def slot_y_m(self, task: Task, ahead: int = 0) -> float:
        return self.crane.platform_y_m[(task.platform_slot + ahead) % len(self.crane.platform_y_m)]

    def gantry_need(self, task: Task) -> list[Need]:
        return [(task.gantry_move.ended, self.gantry, Activity.PICK, task.box)] if task.gantry_move else []

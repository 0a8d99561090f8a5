"""What the three parts of a quay crane know of each other."""

from typing import NamedTuple

from agents.jobs import Job
from agents.machines.actor import Actor
from agents.order import Need
from agents.records import Activity
from layouts.terminal.parts import QuayCrane


class CraneParts(NamedTuple):
    crane: QuayCrane
    portal: Actor
    main: Actor
    gantry: Actor

    def slot_y_m(self, job: Job, ahead: int = 0) -> float:
        return self.crane.platform_y_m[(job.platform_slot + ahead) % len(self.crane.platform_y_m)]

    def gantry_need(self, job: Job) -> list[Need]:
        return [(job.shift.ended, self.gantry, Activity.PICK, job.box)] if job.shift else []

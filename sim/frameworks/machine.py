"""A machine as the user of a Mesa model meets it."""

from typing import Any, NamedTuple

from agents.mesa_import import mesa
from layouts.base.errors import InputError
from layouts.terminal.parts import Point


class MachineReading(NamedTuple):
    name: str
    kind: str
    pos: Point
    state: str


class MachineAgent(mesa.Agent):
    """Shows an AGV, an ARMG or a quay crane of the simulation, with the fields of its last `MachineReading`.

    It holds nothing of the machine's work, so Mesa can copy it like any other agent.
    """

    name: str

    def show(self, reading: MachineReading) -> None:
        self.__dict__.update(reading._asdict())

    def __setattr__(self, name: str, value: Any) -> None:
        if name in MachineReading._fields and "name" in vars(self):  # Mesa sets `pos` before the first reading.
            raise InputError(
                f"The {name} of {self.name} comes from the simulation, and cannot be set. Steer the machines with a "
                "dispatch policy, or halt one with model.break_down()."
            )
        super().__setattr__(name, value)

"""Whether the window shows a side view, and of which quay crane."""

from dataclasses import dataclass

from layouts.terminal.parts import Terminal
from sim.viewer.options import Subject
from sim.viewer.side.focus import crane_named
from sim.viewer.window.state.pane import Pane


@dataclass(slots=True)
class SideChoice:
    """The side view keeps to its crane until the user selects another, or a box of another, or asks for the next."""

    shown: bool = False
    alone: bool = False
    crane: int | None = None  # None until one is chosen
    fills_spare_width: bool = False  # It comes and goes with the room for it, until the user chooses.

    def open(self, terminal: Terminal, name: str | None, alone: bool) -> None:
        self.shown, self.alone = alone or name is not None, alone
        self.fills_spare_width = not self.shown
        self.crane = None if name is None else crane_named(terminal, name)

    def toggle(self, alone: bool) -> None:
        """Switches the side view on, beside the map or alone. If it is already shown so, it goes off."""
        self.shown, self.alone = not (self.shown and self.alone == alone), alone
        self.fills_spare_width = False

    def turn_to(self, pane: Pane, subject: Subject) -> None:
        run = pane.run
        if subject.kind == "box":
            self.crane = int(run.boxes["quay_crane"][subject.index])
        elif subject.kind == "unit" and run.units[subject.index].kind in ("portal", "main", "gantry"):
            self.crane = run.units[subject.index].index

    def step(self, pane: Pane) -> None:
        self.crane = ((self.crane or 0) + 1) % len(pane.run.terminal.quay_cranes)

    def crane_of(self, pane: Pane, time_s: float, middle_x_m: float) -> int:
        """The crane to show. The first is the one nearest the middle of the map."""
        if self.crane is None:
            self.crane = int(abs(pane.replay.spreaders(time_s, pane.replay.gantries)[0] - middle_x_m).argmin())
        return min(self.crane, len(pane.run.terminal.quay_cranes) - 1)

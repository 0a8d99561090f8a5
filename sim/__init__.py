"""The simulation, and all that reads its trace."""

from typing import TYPE_CHECKING

from layouts.exports import on_first_use

if TYPE_CHECKING:
    from sim.api import Stalled, audit_run, simulate
    from sim.measures import measure
    from sim.run_files import open_run, save_run
    from sim.settings import Settings
    from sim.trace import Run

__all__ = ["Run", "Settings", "Stalled", "audit_run", "measure", "open_run", "save_run", "simulate"]

__getattr__ = on_first_use(
    __name__,
    {
        "Run": "sim.trace",
        "Settings": "sim.settings",
        "Stalled": "sim.api",
        "audit_run": "sim.api",
        "measure": "sim.measures",
        "open_run": "sim.run_files",
        "save_run": "sim.run_files",
        "simulate": "sim.api",
    },
)

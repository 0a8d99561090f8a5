"""The simulation, and all that reads its trace."""

from typing import TYPE_CHECKING

from layouts.base.displays import DISPLAYS
from layouts.base.lazy_names import on_first_use

if TYPE_CHECKING:
    from agents.dispatch.view import Choice, View
    from sim.analysis.measures import measure
    from sim.api import Stalled, audit_run, simulate
    from sim.frameworks.mesa_model import TerminalModel
    from sim.settings import Settings
    from sim.trace.files import open_run, save_run
    from sim.trace.run import Run

__all__ = [
    "Choice",
    "Run",
    "Settings",
    "Stalled",
    "TerminalModel",
    "View",
    "audit_run",
    "measure",
    "open_run",
    "save_run",
    "simulate",
]

__getattr__ = on_first_use(
    __name__,
    {
        "Choice": "agents.dispatch.view",
        "Run": "sim.trace.run",
        "Settings": "sim.settings",
        "Stalled": "sim.api",
        "TerminalModel": "sim.frameworks.mesa_model",
        "View": "agents.dispatch.view",
        "audit_run": "sim.api",
        "measure": "sim.analysis.measures",
        "open_run": "sim.trace.files",
        "save_run": "sim.trace.files",
        "simulate": "sim.api",
    },
)


def _run_html(run: "Run") -> str:
    from sim.report.notebook import run_html

    return run_html(run)


def _run_frame(run: "Run", table: str) -> object:
    from sim.trace.frames import frame_of

    return frame_of(run, table)


DISPLAYS.update({"run html": _run_html, "run frame": _run_frame})

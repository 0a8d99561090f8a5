"""Holds a run to the promise that it can be saved, and that nothing is lost by that."""

import re
import tempfile
from pathlib import Path

import numpy as np

from sim.analysis.measures import measure
from sim.report import write_report
from sim.trace.files import open_run, save_run
from sim.trace.run import TABLES


def saved_and_opened(run):
    """The run as it comes back from a file, with the same tables and measures."""
    with tempfile.TemporaryDirectory() as folder:
        save_run(run, Path(folder) / "run.qsrun")
        opened = open_run(Path(folder) / "run.qsrun")
    for name in TABLES:
        before, after = getattr(run, name), getattr(opened, name)
        assert after.dtype == before.dtype, name
        for column in before.dtype.names or [...]:  # By column, so that NaN equals NaN.
            np.testing.assert_array_equal(after[column], before[column], err_msg=f"{name}, {column}")
    np.testing.assert_equal(measure(opened).as_json(), measure(run).as_json())
    return opened


def assert_reported(run):
    """Its report page can be written, and has no hole where a figure should be."""
    with tempfile.TemporaryDirectory() as folder:
        write_report(run, Path(folder) / "report.html")
        page = (Path(folder) / "report.html").read_text(encoding="utf-8")
    assert not (hole := re.search(r"[> ](nan|-?inf)[ %<].{0,60}", page)), f"the report has {hole[0]}"

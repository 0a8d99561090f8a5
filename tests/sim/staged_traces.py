"""Traces written by hand on a real run's terminal, so that the right answers can be worked out on paper."""

from dataclasses import replace

import numpy as np

from agents.records import MOTION, NOBODY, NOT_CLEARED, STATE, Activity, State
from sim.audit import audit


def unit(run, name):
    return [one.name for one in run.units].index(name)


def said(run, *words):
    """Whether one of the audit's problems has all of the words."""
    return any(all(word in problem for word in words) for problem in audit(run))


def span(start_s, end_s, state, cause=None, task=Activity.NONE, box=NOBODY, at=(0, 0)):
    return start_s, end_s, state, cause, task, box, at


def with_states(run, makespan_s, spans):
    """`spans` gives some units' rows by name. A unit is idle wherever it has none."""
    rows = []
    for index, one in enumerate(run.units):
        now_s = 0
        for start_s, end_s, state, cause, task, box, at in spans.get(one.name, ()):
            if start_s > now_s:
                rows.append((index, now_s, start_s, State.IDLE, Activity.NONE, NOBODY, NOBODY, 0, 0))
            rows.append((index, start_s, end_s, state, task, box, unit(run, cause) if cause else NOBODY, *at))
            now_s = end_s
        if now_s < makespan_s:
            rows.append((index, now_s, makespan_s, State.IDLE, Activity.NONE, NOBODY, NOBODY, 0, 0))
    return replace(run, states=np.array([(*row, NOT_CLEARED) for row in rows], STATE), makespan_s=float(makespan_s))


def drive(x_m, y_m, course_rad=0.0, speed_m_s=0.0, curvature_per_m=0.0):
    return x_m, y_m, course_rad, curvature_per_m, speed_m_s


def with_motion(run, makespan_s, drives):
    """The first AGVs each keep one speed and curvature throughout. The others stand far inland."""
    drives = [*drives, *(drive(20 * index, 900) for index in range(len(drives), len(run.terminal.agvs)))]
    rows = [(index, 0, 0, *one, 0, False) for index, one in enumerate(drives)]
    return replace(run, motion=np.array(rows, MOTION), makespan_s=float(makespan_s))


def edited(run, table, rows, **columns):
    """The run with new values in some rows of a table. A function is given the old values."""
    copy = getattr(run, table).copy()
    for column, value in columns.items():
        copy[column][rows] = value(copy[column][rows]) if callable(value) else value
    return replace(run, **{table: copy})

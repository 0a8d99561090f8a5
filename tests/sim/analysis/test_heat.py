"""Heat maps over a span of time, and the difference between two."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import State
from layouts.base.errors import InputError
from layouts.terminal.building import build_terminal
from sim.analysis.heat import blocked_heat, heat_difference, occupancy_heat
from sim.analysis.time_span import TimeSpan, heat_span
from sim.settings import Settings
from tests.sim.staged_traces import drive, span, with_motion, with_states


def blocked_on_the_highway(run, held_s):
    run = with_motion(run, 100, [drive(100, run.terminal.lanes[-1].y_m)])
    return with_states(run, 100, {"AGV1": [span(10, 10 + held_s, State.BLOCKED, "AGV2")]})


@pytest.mark.parametrize(
    ("from_s", "to_s", "blocked_s", "percent"),
    [(0, 20, 10, 50), (30, np.inf, 10, 100 / 7), (40, 90, 0, 0), (200, 300, 0, 0)],
)
def test_a_span_counts_only_its_own_time(feeder_run, from_s, to_s, blocked_s, percent):
    run, part = blocked_on_the_highway(feeder_run, 30), TimeSpan(from_s, to_s)
    assert (blocked_heat(run, part).peak, occupancy_heat(run, part).peak) == pytest.approx((blocked_s, percent))


def test_spans_add_up_to_the_whole(rush_run):
    early, late = (blocked_heat(rush_run, part).values for part in (TimeSpan(0, 777), TimeSpan(777)))
    assert (early + late).sum() == pytest.approx(blocked_heat(rush_run).values.sum(), rel=1e-3)
    assert early.any() and late.any()


def test_a_jam_that_moved_with_its_lane_differs_only_by_its_length(feeder_run):
    wider = build_terminal(Settings(set=("apron.lane_pitch_m=9",)).load_scenario())
    assert wider.lanes[-1].y_m > feeder_run.terminal.lanes[-1].y_m + 30
    before, after = (
        blocked_on_the_highway(feeder_run, 30),
        blocked_on_the_highway(replace(feeder_run, terminal=wider), 20),
    )
    change = heat_difference(blocked_heat, after, before)
    assert (change.values.min(), change.values.max(), change.peak) == pytest.approx((-10, 0, 10))


@pytest.mark.parametrize(
    ("from_s", "to_s", "said"),
    [
        (-5, None, "--heat-from is -5"),
        (np.nan, None, "--heat-from is nan"),
        (60, 60, "--heat-to is 60 s, but the span begins at 60 s"),
        (None, 0, "--heat-to is 0 s"),
        (500, None, "the run ends at 400.0 s"),
    ],
)
def test_a_span_with_nothing_in_it_is_refused(from_s, to_s, said):
    with pytest.raises(InputError, match=said):
        heat_span(from_s, to_s, 400)

"""A crane leaves a bay unfinished, and another goes on with it."""

import numpy as np
import pytest

from optimiser import Stop, solve
from optimiser.model.bay_handovers import bay_handovers, count_handovers
from optimiser.model.instance import Gantry
from sim.analysis.measures import measure
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.made_up_calls import MadeUpCall, small_call
from tests.optimiser.instances import plain
from tests.schedules import poor_schedule


@pytest.mark.parametrize(
    ("x_m", "cranes", "count"),
    [
        ([0, 14, 0, 14], [0, 1, 0, 1], 0),
        ([0, 14, 0], [0, 0, 0], 0),  # A crane may come back to its own bay.
        ([0, 14, 0, 0], [0, 0, 1, 1], 1),
        ([0, 0, 0], [0, 1, 0], 2),
        ([-3.07, 3.07], [0, 1], 1),  # The two halves of one bay.
        ([3.07, 14 - 3.07], [0, 1], 0),
    ],
)
def test_each_change_of_crane_in_a_40_ft_bay_counts(x_m, cranes, count):
    assert count_handovers(np.array(x_m, float), np.array(cranes), crane_width_m=27) == count


@pytest.mark.parametrize(("gain_s", "handovers"), [(90, 1), (0, 0)])
def test_a_crane_takes_over_a_bay_only_if_that_gains_time(gain_s, handovers):
    """One crane needs 10,225 s for 100 boxes in two bays. The other, with one of them, would need `gain_s` less."""
    x_m = np.repeat([0.0, 100.0, 200.0], [40, 60, 99])
    gantry = Gantry(start_x_m=[100.0, 200.0], width_m=20, speed_m_s=0.8, x_m=x_m, empty_s=np.zeros((199, 1)))
    main_s = np.append(np.full(198, 100), 100 - gain_s)
    instance = plain(199, agvs=2, cranes=2, portal_carry_s=50, main_carry_s=main_s, gantry=gantry)
    result = solve(instance, stop=Stop(3000))
    assert bay_handovers(instance, result.schedule) == handovers
    assert result.makespan_s == pytest.approx(10_225 - handovers * gain_s)


def test_a_crane_with_time_to_spare_finishes_its_own_bay(tmp_path):
    """One crane sets this call's makespan, and the others have half an hour to spare."""
    call = MadeUpCall(50, bays=10, rows=12, hold=5, deck=5, moves=300, restows=4, cranes=3)
    instance = prepare(Settings("fitted", **call.write(tmp_path))).instance
    assert bay_handovers(instance, solve(instance, stop=Stop(2000)).schedule) == 0


def test_a_run_counts_the_handovers_of_the_schedule_that_it_plays(tmp_path):
    problem = prepare(Settings(no_traffic=True, **small_call(3, tmp_path)))
    schedule = poor_schedule(problem.instance, "random", 1)
    assert measure(problem.play(schedule)).bay_handovers == bay_handovers(problem.instance, schedule) > 0

"""Whatever a policy chooses, and whatever breaks, the run ends and is sound."""

from dataclasses import replace

import numpy as np
import pytest

from agents.dispatch.catalogue import DISPATCHES
from agents.records import GIVEN
from layouts import InputError
from layouts.cargo.moves import Move
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.dispatching import at_random, drawn_run, problems_of_schedule
from tests.terminals import random_terminal
from tests.yard_cases import YARDS

# Each of these once stalled, or failed the audit, for a reason of its own.
HARD_SEEDS = (28, 31, 45, 53, 60, 80, 101, 129, 220, 356, 384)


def assert_sound(problem, run):
    assert run.stall is None
    assert audit(run) == []
    assert problems_of_schedule(problem, run) == []


@pytest.mark.parametrize("seed", [*range(7), *HARD_SEEDS])
def test_a_policy_that_chooses_at_random_can_do_no_harm(seed, tmp_path):
    assert_sound(*drawn_run(seed, tmp_path, at_random(seed)))


@pytest.mark.parametrize("seed", range(300, 314))
def test_the_built_in_policies_work_on_every_kind_of_cargo(seed, tmp_path):
    assert_sound(*drawn_run(seed, tmp_path, DISPATCHES[1 + seed % 4]))


@pytest.mark.parametrize("seed", range(6))
def test_no_policy_does_harm_among_buried_boxes_and_racks(seed, tmp_path):
    policy = at_random(seed) if seed % 2 else "live"
    assert_sound(*drawn_run(seed, tmp_path, policy, kinds=YARDS))


@pytest.mark.parametrize("policy", ["live", "nearest"])
def test_twins_on_their_agv_are_not_sent_to_a_crane_whose_lane_runs_the_other_way(policy, tmp_path):
    assert_sound(*drawn_run(109, tmp_path, policy, is_rough=True))


def test_a_closed_area_that_leaves_no_slot_open_to_all_places_is_refused_under_live_dispatch_alone():
    settings = replace(random_terminal(378027506), iterations=300)
    assert audit(make_run(settings)) == []
    with pytest.raises(InputError, match=r'"works", no buffer slots have a way .* --dispatch plan'):
        prepare(replace(settings, dispatch="live"))


def test_live_keeps_up_with_the_plan_when_nothing_goes_wrong():
    run = make_run(Settings(containers=200, iterations=200_000, dispatch="live"))
    assert run.makespan_s < 1.01 * run.plan.lower_bound_s


def test_each_lift_has_a_decision_that_names_its_agv_and_crane():
    run = make_run(Settings(containers=20, discharges=10, iterations=2000, dispatch="inventory"))
    given = np.sort(run.decisions[run.decisions["kind"] == GIVEN], order="box")
    assert given["box"].tolist() == np.flatnonzero(run.boxes["move"] != Move.HATCH).tolist()
    assert (given["agv"] == run.boxes["agv"]).all() and (given["quay_crane"] == run.boxes["quay_crane"]).all()
    assert (given["time_s"] <= np.fmin(run.actual["yard_start_s"], run.actual["quay_start_s"])).all()


@pytest.mark.parametrize(
    ("dispatch", "cargo"),
    [("live", {"containers": 60}), *((name, {"containers": 24, "discharges": 24}) for name in DISPATCHES[1:])],
)
def test_runs_that_differ_only_in_a_later_breakdown_decide_alike_until_it_starts(dispatch, cargo):
    settings = Settings(iterations=2000, dispatch=dispatch, variability=0.2, breakdown=("AGV2@200+100",), **cargo)
    calm, short, long = (
        make_run(replace(settings, breakdown=(*settings.breakdown, *more)))
        for more in ((), ("QC2@700+300", "AGV5@700+300"), ("QC2@700+900", "AGV5@700+900"))
    )
    for one, other, until_s in ((calm, short, 700), (short, long, 1000)):
        assert _before(one, until_s) == _before(other, until_s)
        assert _before(one, np.inf) != _before(other, np.inf)


def _before(run, time_s):
    """Without the boxes' rows, which follow the order in which the work ended up."""
    decisions, plans = (table[table["time_s"] < time_s] for table in (run.decisions, run.plans))
    return decisions[["time_s", "kind", "agv", "quay_crane", "choices", "due_in_s"]].tolist(), plans.tolist()

import inspect
import subprocess
import sys

import numpy as np
import pytest

import quaysim
from agents.mesa_import import mesa
from agents.records import State
from sim import TerminalModel
from sim.analysis.measures import LiveMeasures
from sim.engine.pipeline import make_run
from sim.trace.replay import Replay
from tests.folders import CASES, ROOT

SMALL = {"containers": 8, "iterations": 100}
CALL = {"arrival": CASES / "calls" / "arrival.edi", "stowage": CASES / "calls" / "departure.edi"}
BREAKDOWNS = ("AGV2@100+200", "QC2@300+100", "ARMG1@50+100")


@pytest.fixture(
    scope="module",
    params=[{"agvs": 20, "containers": 30}, {**CALL, "dispatch": "live"}],
    ids=["loads by plan", "whole call, live"],
)
def finished(request):
    model = TerminalModel(step_s=17.3, iterations=300, breakdown=BREAKDOWNS, variability=0.1, **request.param)
    model.run_model()
    return model


def test_stepping_gives_the_same_run_as_playing_it_whole(finished):
    run, whole = finished.run, make_run(finished.settings)
    assert (run.makespan_s, run.schedule) == (whole.makespan_s, whole.schedule) and (run.states == whole.states).all()
    assert not finished.running and finished.time_s == run.makespan_s and quaysim.audit_run(run) == []


def test_the_collector_has_the_totals_of_every_step_and_the_measures_at_the_end(finished):
    rows, run = finished.datacollector.get_model_vars_dataframe(), finished.run
    assert rows["time_s"].tolist() == pytest.approx([*np.arange(0, run.makespan_s, 17.3), run.makespan_s])
    live = LiveMeasures(run)
    for name in ("containers_loaded", "containers_discharged", "blocking_count", "blocked_s"):
        assert rows[name].tolist() == pytest.approx([getattr(live.at(time_s), name) for time_s in rows["time_s"]])
    assert rows["blocking_count"].iloc[-2] > 0 and rows["makespan_s"].iloc[:-1].isna().all()
    measures = quaysim.measure(run)
    assert all(value == getattr(measures, name) for name, value in rows.iloc[-1].drop("time_s").items())


def test_agents_are_where_the_trace_has_them_and_in_its_states(finished):
    run, times_s = finished.run, finished.datacollector.get_model_vars_dataframe()["time_s"]
    replay, rows = Replay(run), finished.datacollector.get_agent_vars_dataframe().reset_index()
    units = {(unit.machine, unit.kind): number for number, unit in enumerate(run.units)}

    def state(unit, time_s):
        states = run.states[(run.states["unit"] == unit) & (run.states["start_s"] <= time_s)]
        return State(states["state"][-1]).name.lower()

    assert len(rows) == len(times_s) * (len(run.terminal.agvs) + 4 + 4)
    for row in rows[rows["Step"].between(1, len(times_s) - 2)].itertuples():
        unit, time_s = units[row.name, row.kind.replace("quay_crane", "main")], times_s[int(row.Step)]
        place = replay.poses(time_s, [unit]) if row.kind == "agv" else replay.spreaders(time_s, [unit])
        assert row.pos == pytest.approx((place[0][0], place[1][0]), abs=0.01)
        travels = row.kind == "quay_crane" and state(units[row.name, "gantry"], time_s) == "travelling"
        assert row.state == ("travelling" if travels else state(unit, time_s))
    assert set(rows["state"]) >= {"working", "travelling", "waiting", "broken"}


def test_a_collector_of_ones_own_keeps_a_row_for_each_step_and_the_run_is_there_at_any_time():
    model = TerminalModel(quaysim.load_scenario("feeder", agvs=3), dispatch=lambda view: 0, step_s=30, **SMALL)
    collector = mesa.DataCollector({"until_s": lambda model: model.run.makespan_s}, {"pos": "pos"})
    for _ in range(4):
        model.step()
        collector.collect(model)
    assert model.running and collector.get_model_vars_dataframe()["until_s"].tolist() == [30, 60, 90, 120]
    assert collector.get_agent_vars_dataframe().groupby("Step").size().tolist() == [3 + 4 + 4] * 4


def test_batch_run_gives_the_end_of_each_run():
    sweep = {"agvs": np.array([2, 4]), "seed": [1, 2], "breakdown": ["AGV1@60+60"], "variability": 0.2, **SMALL}
    rows = mesa.batch_run(TerminalModel, sweep, display_progress=False)
    ends = {(row["agvs"], row["seed"]): (row["makespan_s"], row["containers_loaded"]) for row in rows}
    assert len(set(ends.values())) == 4
    for (agvs, seed), end in ends.items():
        settings = quaysim.Settings(agvs=int(agvs), seed=seed, breakdown=("AGV1@60+60",), variability=0.2, **SMALL)
        assert end == (make_run(settings).makespan_s, 8)


def test_batch_run_gives_every_step_once():
    rows = mesa.batch_run(TerminalModel, SMALL, data_collection_period=1, display_progress=False)
    times_s = [row["time_s"] for row in rows if row["name"] == "AGV1"]
    assert times_s == [*range(0, int(rows[-1]["makespan_s"]), 60), rows[-1]["makespan_s"]]


@pytest.mark.parametrize("period", [4, 5, 1000])
def test_batch_run_with_a_period_ends_with_the_results(period):
    rows = mesa.batch_run(TerminalModel, SMALL, data_collection_period=period, display_progress=False)
    makespan_s = make_run(quaysim.Settings(**SMALL)).makespan_s
    assert [row["time_s"] for row in rows if row["name"] == "AGV1"] == [
        *range(0, int(makespan_s), 60 * period),
        makespan_s,
    ]
    assert rows[-1]["makespan_s"] == makespan_s


def test_batch_run_takes_a_loaded_scenario_as_one_value():
    scenario = quaysim.load_scenario("feeder", agvs=3)
    rows = mesa.batch_run(TerminalModel, {"scenario": scenario, **SMALL}, display_progress=False)
    assert [row["name"] for row in rows if row["kind"] == "agv"] == ["AGV1", "AGV2", "AGV3"]


@pytest.mark.parametrize("method", [None, "forkserver"])
def test_the_programs_way_of_starting_processes_is_left_alone(method):
    program = (
        f"import multiprocessing as m, sys, quaysim; m.set_start_method({method!r}, force=True); quaysim.TerminalModel;"
        f"assert 'mesa' in sys.modules and m.get_start_method(allow_none=True) == {method!r}"
    )
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


class Saboteur(mesa.Agent):
    def __init__(self, model):
        super().__init__(model)
        self.seen_s = []

    def step(self):
        self.seen_s.append(self.model.time_s)
        if len(self.seen_s) == 3:
            self.model.break_down("QC1", 400)


@pytest.mark.parametrize("dispatch", ["plan", "live"])
def test_ones_own_agent_is_stepped_and_its_breakdown_is_as_if_it_had_been_set(dispatch):
    model = TerminalModel(step_s=50.5, dispatch=dispatch, **SMALL)
    agent, undisturbed = Saboteur(model), make_run(model.settings)
    model.run_model()
    assert agent.seen_s == model.datacollector.get_model_vars_dataframe()["time_s"].tolist()[:-1]
    assert agent.unique_id in model.datacollector.get_agent_vars_dataframe().index.get_level_values("AgentID")
    assert model.settings.breakdown == model.run.settings.breakdown == ("QC1@101+400",)
    assert (model.run.states == make_run(model.settings).states).all() and quaysim.audit_run(model.run) == []
    assert model.run.makespan_s > undisturbed.makespan_s
    with pytest.raises(quaysim.InputError, match="the run ended"):
        model.break_down("QC1", 1)
    model.remove_all_agents()
    assert not model.agents


def test_an_agent_that_another_has_removed_is_not_stepped():
    model = TerminalModel(**SMALL)
    first, second = Saboteur(model), Saboteur(model)
    first.step = second.remove
    model.step()
    assert second.seen_s == []


@pytest.mark.parametrize(
    ("deed", "words"),
    [
        (lambda model, agv: agv.remove(), "AGV1 cannot be removed"),
        (lambda model, agv: model.remove_all_agents(), "AGV1 cannot be removed"),
        (lambda model, agv: setattr(agv, "pos", (0, 0)), "The pos of AGV1"),
        (lambda model, agv: setattr(agv, "state", "broken"), "The state of AGV1"),
        (lambda model, agv: model.break_down("AGV99", 10), 'no machine "AGV99"'),
        (lambda model, agv: model.break_down(3, 10), "machine is 3"),
        (lambda model, agv: model.break_down(agv, 0), "for_s is 0"),
        (lambda model, agv: model.break_down(agv, np.nan), "for_s is nan"),
    ],
)
def test_what_cannot_work_is_refused_and_changes_nothing(deed, words):
    model = TerminalModel(**SMALL)
    agv = next(iter(model.agents))
    with pytest.raises(quaysim.InputError, match=words):
        deed(model, agv)
    assert agv in model.agents and agv.state != "broken" and not model.settings.breakdown
    model.break_down(agv, 1e-5)
    assert agv.state == "broken" and model.settings.breakdown == ("AGV1@0+0.00001",)


def test_a_policy_cannot_break_a_machine_down_in_mid_decision():
    model = TerminalModel(dispatch=lambda view: model.break_down("AGV1", 10), **SMALL)
    with pytest.raises(quaysim.InputError, match="during a decision"):
        model.step()


def test_mesas_rng_is_the_seed():
    if "rng" in inspect.signature(mesa.batch_run).parameters:
        rows = mesa.batch_run(TerminalModel, {**SMALL, "variability": 0.2}, rng=[1, 2], display_progress=False)
    else:
        rows = mesa.batch_run(TerminalModel, {**SMALL, "variability": 0.2, "rng": [1, 2]}, display_progress=False)
    by_seed = {seed: make_run(quaysim.Settings(seed=seed, variability=0.2, **SMALL)).makespan_s for seed in (1, 2)}
    assert {row["rng"]: row["makespan_s"] for row in rows} == by_seed


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"step_s": 0}, "step_s is 0"), ({"container": 3}, 'Did you mean "containers"'), ({"rng": -1}, "seed is -1")],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(quaysim.InputError, match=words):
        TerminalModel(**settings)

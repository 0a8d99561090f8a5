from itertools import pairwise
from operator import attrgetter

import numpy as np
import pytest
from matplotlib.colors import rgb_to_hsv, to_hex, to_rgb

from agents.records import Holder
from layouts.cargo.moves import Move
from sim.analysis.causes import late_chain
from sim.analysis.measures import measure
from sim.engine.pipeline import make_run
from sim.engine.problem import prepare
from sim.report.arcs import arcs_of
from sim.report.gantt import gantt_figure
from sim.report.space_time import box_figure, span_figure
from sim.report.style import DIGGING_COLOUR
from sim.settings import Settings
from tests.buried_yards import buried_settings
from tests.made_up_calls import small_call
from tests.schedules import poor_schedule

BOX = 5


@pytest.fixture(scope="module")
def free_run():
    return make_run(Settings(containers=16, no_traffic=True, iterations=2000))


@pytest.fixture(scope="module")
def free_call(tmp_path_factory):
    return make_run(Settings(no_traffic=True, iterations=2000, **small_call(3, tmp_path_factory.mktemp("call"))))


def test_each_arc_is_at_the_timing_models_times(free_run):
    for box, planned in enumerate(free_run.planned):
        arcs = {(arc.layer, arc.kind, arc.start_station, arc.end_station): arc for arc in arcs_of(free_run, [box])}
        drop, haul, unload = arcs["armg", "put", 1, 1], arcs["agv", "move", 1, 2], arcs["agv", "put", 2, 2]
        drawn = [
            *(drop.end_s, arcs["agv", "pick", 1, 1].end_s, haul.start_s, haul.end_s),
            *(unload.start_s, arcs["portal", "pick", 2, 2].start_s, arcs["portal", "put", 3, 3].end_s),
            *(arcs["main", "pick", 3, 3].start_s, arcs["main", "put", 4, 4].end_s),
        ]
        names = ["drop_end"] * 3 + ["at_quay", "pick_start", "pick_start", "on_platform", "main_start", "done"]
        assert drawn == pytest.approx([planned[f"{name}_s"] for name in names], abs=1e-3)
        assert arcs["main", "pick", 3, 3].start_s < planned["lifted_s"] < arcs["main", "pick", 3, 3].end_s


def test_the_figure_has_five_kinds_in_five_colours(free_run):
    lines = {tuple(line.get_gid().split("-")): line for line in box_figure(free_run, BOX).axes[0].lines}
    looks = {kind: (line.get_linestyle(), line.get_marker()) for (_, kind), line in lines.items()}
    assert set(looks) == {"move", "wait", "pick", "put", "recover"}
    assert len(set(looks.values())) == 5
    colours = {layer: rgb_to_hsv(to_rgb(line.get_color())) for (layer, _), line in lines.items()}
    hues = {layer: round(colour[0] * 3) % 3 for layer, colour in colours.items() if colour[2] > 0}
    assert hues == {"armg": 0, "portal": 1, "agv": 2, "main": 2}  # red, green, blue and blue
    assert colours["gantry"][2] == 0 < colours["agv"][2] < 0.6 < colours["main"][2]
    assert np.nanmax(lines["main", "put"].get_xdata()) == pytest.approx(free_run.planned["done_s"][BOX], abs=1e-3)


def test_a_machines_arcs_join_up_through_every_stop_in_traffic(rush_run):
    arcs = [arc for arc in arcs_of(rush_run, list(range(len(rush_run.boxes)))) if arc.layer != "gantry"]
    pairs = [(one, after) for one, after in pairwise(arcs) if one.unit == after.unit]
    assert [(one.end_s, one.end_station) for one, _ in pairs] == [
        (after.start_s, after.start_station) for _, after in pairs
    ]
    stops = [arc for arc in arcs if arc.kind == "wait"]
    assert all(arc.start_station == pytest.approx(arc.end_station, abs=1e-4) for arc in stops)
    assert any(1 < arc.start_station < 2 for arc in stops)


def test_a_discharge_runs_from_ship_to_stack_at_the_timing_models_times(free_call):
    for box in np.flatnonzero(free_call.boxes["move"] == Move.DISCHARGE):
        arcs, planned = arcs_of(free_call, [box]), free_call.planned[box]
        carried = [
            (arc.start_station, arc.end_station) for arc in sorted(arcs, key=attrgetter("start_s")) if arc.loaded
        ]
        twice = bool(free_call.boxes["twin"][box])
        assert carried == [(4, 3), (3, 2), (2, 1), *[(1, 0)] * (1 + twice)]
        last = {(arc.layer, arc.kind): arc for arc in arcs}
        assert sum((arc.layer, arc.kind) == ("agv", "put") for arc in arcs) == 1
        drawn = {
            "on_platform_s": last["main", "put"].end_s,
            "quay_start_s": last["portal", "put"].start_s,
            "quay_end_s": last["agv", "pick"].end_s,
            "yard_start_s": last["agv", "put"].start_s,
            "yard_end_s": last["agv", "put"].end_s,
            "done_s": last["armg", "move"].end_s,
        }
        assert drawn == pytest.approx({name: planned[name] for name in drawn}, abs=1e-3)


def test_hatch_covers_go_between_the_ship_and_the_quay(call_run):
    off, on = np.flatnonzero(call_run.boxes["move"] == Move.HATCH)[:2]
    assert call_run.boxes["follows"][on] == off
    for box, stations in ((off, (4, 3.5)), (on, (3.5, 4))):
        arcs = arcs_of(call_run, [box])
        assert {arc.layer for arc in arcs} == {"main", "gantry"}
        assert [(arc.start_station, arc.end_station) for arc in arcs if arc.loaded] == [stations]


def test_an_agv_that_goes_from_block_to_block_or_crane_to_crane_turns_at_the_buffer():
    problem = prepare(Settings(containers=12, discharges=12, agvs=2))
    run = problem.play(poor_schedule(problem.instance, "random", 1))
    arcs = [arc for arc in arcs_of(run, range(len(run.boxes))) if arc.layer == "agv"]
    pairs = [(one, after) for one, after in pairwise(arcs) if one.unit == after.unit]
    assert all(one.end_station == after.start_station for one, after in pairs)
    turns = [(one, after) for one, after in pairs if one.end_station == 1.5 and after.kind == one.kind == "move"]
    assert {(one.start_station < 1.5, after.end_station < 1.5) for one, after in turns} == {
        (True, True),
        (False, False),
    }


def test_signs_tell_what_is_carried_without_colour(free_call):
    figure = span_figure(free_call, range(4), 0, free_call.makespan_s)
    signs = [line for axes in figure.axes for line in axes.lines if line.get_gid().startswith("sign")]
    looks = {line.get_gid(): (str(line.get_marker()), line.get_markerfacecolor()) for line in signs}
    assert {"sign-load", "sign-discharge", "sign-hatch", "sign-discharge-twins"} <= set(looks)
    assert len(set(looks.values())) == len(looks)


def test_an_armg_that_puts_a_load_back_is_drawn_going_to_the_stack():
    run = make_run(Settings(iterations=200, containers=24, dispatch="live", breakdown=("QC1@60+900",)))
    box = np.bincount(run.custody["box"][run.custody["holder"] == Holder.STACK]).argmax()
    carried = [
        (arc.start_station, arc.end_station) for arc in arcs_of(run, [box]) if arc.layer == "armg" and arc.loaded
    ]
    assert carried[:3] == [(0, 1), (1, 0), (0, 1)]


@pytest.mark.parametrize("seed", [0, 5])
def test_an_armg_digs_at_the_stack_for_as_long_as_the_measures_say(seed, tmp_path):
    run = make_run(buried_settings(seed, tmp_path), threads=1)
    arcs = [arc for arc in arcs_of(run, range(len(run.boxes))) if arc.layer == "armg"]
    dug = [arc for arc in arcs if arc.kind == "dig"]
    assert {(arc.start_station, arc.end_station) for arc in dug} == {(0, 0)}
    for block, lifted_s, set_s in run.reshuffles[["block", "lifted_s", "set_s"]].tolist():
        assert any(run.units[arc.unit].index == block and arc.start_s < lifted_s < set_s < arc.end_s for arc in dug)
    for one, following in pairwise(sorted(arcs, key=attrgetter("unit", "start_s"))):
        assert one.unit != following.unit or one.end_station == following.start_station
    figure = gantt_figure(run, list(range(len(run.units))), late_chain(run))
    (bars,) = (one for one in figure.axes[0].collections if DIGGING_COLOUR in map(to_hex, one.get_facecolor()))
    corners = bars.get_paths()[0].vertices.reshape(-1, 5, 2)
    assert (corners[:, 1, 0] - corners[:, 0, 0]).sum() == pytest.approx(measure(run).digging_s)

"""A flag has its effect, or a notice says why not. Each case is tried with the flag and without it."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from sim.settings import Settings
from sim.study.design import EXPERIMENTS, Design
from sim.study.identity import run_key
from sim.study.idle_flags import idle_flags
from sim.study.planning import Planner, plan_study
from sim.viewer.recording.checks import check_recording
from sim.viewer.recording.record import make_film
from sim.viewer.recording.shots import RecordOptions

RUN = "run feeder --containers 8 --iterations 50 --json"
LISTED = "run feeder --load-list CASES/load-list.csv --iterations 50 --json"
PLAYED = "run feeder --containers 8 --schedule plan.csv --json"
STILL = "record CASES/release-1/plain.qsrun --size 240x136 -o out.png"
CLIP = "record CASES/release-1/plain.qsrun --size 160x90 --fps 1 -o out.gif --storyboard"
SHOT = "[[shots]]\nto_s = 40\n"
OWN = 'speed = 20\ncaption = "own"\noverlays = []\nselect = "AGV1"\nside = "QC1"\n'


def outcome(quaysim, line):
    result = quaysim(line)
    figures = {key: value for key, value in (result.json or {}).items() if key not in ("wall_s", "solve_time_s")}
    return (figures, [path.read_bytes() for path in Path().glob("out.*")]), result.err


@pytest.mark.parametrize(
    ("line", "flags", "has_effect"),
    [
        (RUN, "--groups 4", True),
        (f"{RUN} --strategy fixed", "--groups 3", False),
        (RUN, "--set routes.groups=3", False),
        (f"{RUN} --groups 2", "--set routes.strategy=fixed", False),
        (f"{RUN} --agvs 5", "--set agvs.count=4", False),
        (f"{RUN} --no-traffic", "--routing lookahead", False),
        ("instance feeder -o out.json", "--routing lookahead", False),
        ("solve feeder --iterations 9 -o out.csv", "--routing lookahead", False),
        (RUN, "--port CNSHA --column container=Box --encoding cp949 --set cargo.yard_bays=20ft", False),
        (RUN, "--set cargo.pinned_to=far --set cargo.spread_m=9", False),
        (f"{RUN} --set cargo.pinned_share=1", "--set cargo.pinned_to=far", True),
        (LISTED, "--set cargo.containers=3 --set cargo.pinned_share=1 --port CNSHA", False),
        (PLAYED, "--solver aga --elite 2 --iterations 5 --stall 5 --time-limit 1 --traffic-aware --seed 3", False),
        (f"{PLAYED} --variability 0.2", "--seed 3", True),
        ("validate CASES/one-box.json --schedule CASES/one-box.csv --json", "--seed 3", False),
        ("compare feeder --containers 4 --iterations 9 -o runs", "--set routes.strategy=fixed", False),
        (f"{STILL} --at 50", "--fps 9 --speed 5 --from 10 --to 90 --label A", False),
        (STILL, "--duration 5", False),
        (STILL, "--from 10", True),
        (f"{STILL} --hide all", "--title A --subtitle B", False),
        (f"{STILL} --side QC1", "--hide side", False),
        (f"{STILL} --side QC1 --side-alone --follow AGV1", "--overlay claims --span 50 --hide agvs", False),
        (f"{CLIP} own.toml", "--caption A --overlay routes --select AGV2 --side QC2 --speed 10", False),
        (f"{CLIP} plain.toml", "--caption A", True),
    ],
)
def test_a_flag_changes_the_outcome_or_gets_a_notice(quaysim, line, flags, has_effect):
    Path("plain.toml").write_text(SHOT)
    Path("own.toml").write_text(SHOT + OWN)
    if "plan.csv" in line:
        quaysim("solve feeder --containers 8 --iterations 9 -o plan.csv")
    (without, quiet), (given, said) = outcome(quaysim, line), outcome(quaysim, f"{line} {flags}")
    assert "no effect" not in quiet and (without != given) == has_effect
    named = re.findall(r"--[\w-]+", " ".join(re.findall(r"Note: (.*) no effect:", said)))
    assert sorted(named) == ([] if has_effect else sorted(re.findall(r"--[\w-]+", flags)))


def test_a_column_that_another_takes_the_place_of_is_named(quaysim):
    Path("list.csv").write_text("Box,Other,Where\nA,X,B1\n")
    Path("own.toml").write_text('[cargo]\nload_list = "list.csv"\ncolumns = {container = "Box", tier = "Level"}')
    flags = "--column container=Box --column container=Other --column block=Where"
    said = quaysim(f"instance own.toml {flags} -o out.json").err
    assert "--column container=Box has no effect" in said and 'add --column "tier=Level".' in said


def test_a_caption_opens_a_tour_and_leaves_its_explanations(feeder_run):
    options = RecordOptions(size=(160, 90), tour=True)
    options = replace(options, picture=replace(options.picture, caption="Berth 4"))
    film = make_film([feeder_run], options, check_recording("tour.mp4", options))
    captions = [film.pane.options(cut.first).caption for cut in film.cuts.all]
    assert captions[0] == captions[-1] == "Berth 4" and "fetches" in captions[1]


@pytest.mark.parametrize("experiment", [*(name for name in EXPERIMENTS if name != "cycling"), "sweep"])
def test_a_study_names_just_the_flags_that_change_none_of_its_runs(experiment, monkeypatch):
    sweeps = ("agvs.count=4,5",) * (experiment == "sweep")
    plain = Design(Settings(containers=4, iterations=99), (experiment,) * (not sweeps), sweeps, seeds=1, quick=True)
    # A terminal is slow to lay out, and only its scenario counts here.
    site = Planner(plain).own

    def lay_out(settings):
        scenario = settings.load_scenario()
        return site._replace(scenario=scenario, agvs=scenario.agvs.count)

    monkeypatch.setattr("sim.study.planning._lay_out", lay_out)
    flags = {"agvs": 6, "stall": 7, "solver": "tabu", "strategy": "fixed", "groups": 3, "routing": "lookahead"}
    flags |= {"dispatch": "live", "elite": 3, "fleets": (5,), "boxes": (3,), "quick": False}

    def identity(request):
        """A run's key holds the number of groups, though only `grouped` reads it, as the first test shows."""
        scenario, routes = request.scenario, request.scenario.routes
        if routes.strategy != "grouped":
            scenario = scenario.model_copy(update={"routes": routes.model_copy(update={"groups": None})})
        return run_key(scenario, {}, request.settings)

    def runs(design):
        return set(map(identity, plan_study(design)[1]))

    for name, value in flags.items():
        if not hasattr(plain.settings, name):
            design = replace(plain, **{name: value})
        else:
            design = replace(plain, settings=replace(plain.settings, **{name: value}))
        is_named = f"--{name}" in dict(idle_flags(plain if name == "quick" else design))
        assert is_named == (runs(design) == runs(plain)), name

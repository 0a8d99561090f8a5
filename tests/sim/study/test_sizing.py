"""`--size`: the search on made-up curves whose answer is known, and whole studies of a tiny ship."""

import html
import json
import shlex
from dataclasses import replace

import numpy as np
import pytest

import sim.audit
from layouts.base.errors import InputError
from sim.cli import main
from sim.settings import Settings
from sim.study import Design
from sim.study.folder import StudyFolder
from sim.study.idle_flags import idle_flags
from sim.study.outline import SIZING, Outline, Sizing
from sim.study.planning import plan_study
from sim.study.running import make_runs
from sim.study.sizing.answer import answer_sizing
from sim.study.sizing.candidates import parse_candidates
from sim.study.sizing.goal import Goal, parse_goal
from sim.study.sizing.search import next_runs
from sim.study.sizing.verdict import verdict_of

SIZES = np.arange(1.0, 21)
LEVELS_OFF = np.maximum(9000 / SIZES, 1000)
TURNS_UP = LEVELS_OFF + 60 * np.maximum(SIZES - 11, 0)
TINY = Design(Settings(containers=4, iterations=100, variability=0.1), size="fleet=1..6", seeds=2)


def noisy(curve, noise=0.004):
    """The seeds differ by far more than the goal allows, so only paired runs can tell the sizes apart."""
    random = np.random.default_rng(3)
    return curve[:, None] * random.lognormal(0, 0.08, 10) * random.lognormal(0, noise, (len(curve), 10))


def sized(full, goal, measure="time_in_port_s"):
    """The verdict and the findings of a search that looks its runs up in `full[size, seed]`."""
    table = np.full(full.shape, np.nan)
    while places := next_runs(table, SIZES, parse_goal(goal)):
        for place in places:
            assert np.isnan(table[place])
            table[place] = full[place]
    sizing = Sizing("agvs.count", [f"{size:g}" for size in SIZES], goal, {}, is_over=True)
    outline = Outline("made up", "", 10, True, 1, 1, 1, [], {"--seed": 0}, [], sizing=sizing)
    rows = [
        {"experiment": SIZING, "value": str(size + 1), "seed": seed, "problem": "", measure: table[size, seed]}
        for size, seed in np.argwhere(np.isfinite(table)).tolist()
    ]
    return verdict_of(outline, rows), " ".join(answer_sizing(outline, rows).findings)


def test_the_knee_is_found_with_the_runs_spent_near_it():
    verdict, words = sized(noisy(LEVELS_OFF), None)
    runs = {one.value: one.runs for one in verdict.candidates}
    assert (verdict.value, runs[9]) == (9, 10)
    assert verdict.runs <= 0.4 * 200 and sum(runs[size] for size in range(1, 7)) <= 6
    assert verdict.answers_again == (9, 9) and verdict.chance_kept_again > 0.9
    assert words.startswith("It takes 9 AGVs to keep a P90 time in port within 2% of the best.")


def test_a_curve_that_turns_up_is_sized_in_its_dip():
    verdict, words = sized(noisy(TURNS_UP), "mean time in port within 3% of the best")
    assert verdict.value == 9 and "it is missed at 12 to 20" in words


def test_a_goal_that_nothing_meets_names_the_nearest_value():
    verdict, words = sized(noisy(TURNS_UP), "mean time_in_port_s at most 0:10:00")
    assert verdict.value is None and verdict.best_value in (9, 10, 11)
    assert max(one.runs for one in verdict.candidates) == 10
    assert words.startswith("No value of agvs.count from 1 to 20 keeps a mean time in port of at most 600 s.")


def test_where_noise_decides_the_answer_other_seeds_are_said_to_give_another():
    full = noisy(LEVELS_OFF, noise=0.05)
    verdict, words = sized(full, "mean time_in_port_s within 1%")
    means = full.mean(axis=1)
    assert verdict.value == SIZES[means <= 1.01 * means.min()][0]
    assert verdict.answers_again[0] < verdict.answers_again[1] and verdict.chance_kept_again < 0.9
    assert "More --seeds narrow that" in words


@pytest.mark.parametrize(
    ("measure", "goal", "full", "answer"),
    [
        ("ship_moves_per_hour", "p10 ship_moves_per_hour within 2%", 1e5 / noisy(LEVELS_OFF), 9),
        ("ship_moves_per_hour", "p10 ship_moves_per_hour at least 70", np.tile(1e5 / LEVELS_OFF[:, None], 10), 7),
        ("blocking_count", "mean blocking_count <= 0", noisy(5 * np.maximum(13 - SIZES, 0), 0.2).round(), 13),
    ],
)
def test_rates_runs_without_noise_and_counts_that_reach_zero(measure, goal, full, answer):
    assert sized(full, goal, measure)[0].value == answer


def test_goals_and_ranges_are_read_as_people_write_them():
    assert parse_goal("P90  ship's time <= 1:30:00") == Goal("ship_time_s", 90, 1, 5400)
    assert parse_candidates("fleet", 3, 10).values == tuple("123456")
    assert parse_candidates("cranes=5..1:2", 3, 10).values == ("5", "3", "1")
    assert parse_candidates("agvs.loaded_m_s=3..4:0.1", 3.5, 10).values[-4:] == ("3.7", "3.8", "3.9", "4")
    assert parse_candidates("agvs.loaded_m_s=2..5", 3.5, 10).values[:2] == ("2", "2.1")


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"size": "agvs.cont"}, 'Did you mean "count"'),
        ({"size": "agvs.cont=1..4"}, 'Did you mean "count"'),
        ({"size": "blocks.racks"}, "does not take a number"),
        ({"size": "apron.buffer_slots"}, "Give a range"),
        ({"size": "fleet=4"}, "two different ends"),
        ({"size": "fleet=4..6:5"}, "step is longer"),
        ({"size": "fleet=1..9999:1"}, "the limit is 5,000"),
        ({"size": "fleet=600..602"}, "takes none of these values"),
        ({"size": None, "goal": "mean makespan_s within 1%"}, "--goal needs a key"),
        ({"goal": "soon"}, "give mean or a percentile"),
        ({"goal": "p90 time_in_prt_s within 2%"}, 'Did you mean "time_in_port_s"'),
    ],
)
def test_bad_input_is_refused_before_any_run(asked, words):
    with pytest.raises(InputError, match=words):
        plan_study(replace(TINY, **asked))


def test_a_range_takes_the_place_of_the_keys_own_flag():
    design = replace(TINY, settings=replace(TINY.settings, agvs=3))
    assert dict(idle_flags(design)) == {"--agvs": "--size takes its place"}
    assert not dict(idle_flags(replace(design, size="fleet")))


def test_refused_and_failed_values_are_passed_over_in_json_and_on_the_page(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sim.audit, "audit", lambda run: ["AGV1 overlaps AGV2."] * (len(run.terminal.agvs) == 4))
    design = replace(TINY, settings=replace(TINY.settings, strategy="fixed"), goal="mean ship_time_s at most 9000")
    with pytest.raises(SystemExit) as ended:
        main([*shlex.split(design.command())[1:], "-o", str(tmp_path), "--workers", "1", "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert (ended.value.code, printed["sizing"]["value"], list(printed["sizing"]["left_out"])) == (1, 5, list("1234"))
    page = html.unescape((tmp_path / "index.html").read_text("utf-8"))
    assert all(finding in page for finding in printed["findings"]["Sizing of agvs.count"])
    assert "4 is left out: A run failed" in page and "not finished" not in page
    assert (tmp_path / "figures/sizing.png").exists()


def test_a_stopped_sizing_resumes_to_the_same_end_and_its_runs_serve_another_goal(tmp_path):
    def stop(done, total):
        if done == 3:
            raise KeyboardInterrupt

    whole, broken = StudyFolder(tmp_path / "whole"), StudyFolder(tmp_path / "broken")
    expected = verdict_of(*make_runs(TINY, whole, workers=1))
    with pytest.raises(KeyboardInterrupt):
        make_runs(TINY, broken, workers=1, progress=stop)
    assert verdict_of(*make_runs(TINY, broken, workers=1)) == expected
    assert len(broken.journal.read_text().splitlines()) == expected.runs
    eased = verdict_of(*make_runs(replace(TINY, goal="mean makespan_s at most 9000"), broken, workers=1))
    assert eased.value == 1 < expected.value
    assert len(broken.journal.read_text().splitlines()) == eased.runs
    with pytest.raises(InputError, match="--size was"):
        make_runs(replace(TINY, size="fleet=2..6"), broken, workers=1)

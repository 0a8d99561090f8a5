from pathlib import Path

import pytest

from layouts.base.errors import InputError
from sim.settings import Settings
from sim.study import Design, run_study
from sim.study.planning import plan_study
from sim.study.run_requests import perform
from tests.sim.study.small_studies import read_rows

FIRST = "def mine(view):\n    return 0\n"


def design(path=None, **flags):
    settings = Settings(containers=10, iterations=200, dispatch=f"{path}:mine" if path else "plan", **flags)
    return Design(settings, experiments=("dispatch",), seeds=2)


def policy_at(path, text=FIRST):
    Path(path).write_text(text)
    return path


def keys(path):
    return {entry.value.replace(path.name, ""): entry.key for entry in plan_study(design(path))[0].entries}


def test_the_policies_meet_the_same_disturbances_and_an_edited_one_does_not_resume(tmp_path):
    path = policy_at(tmp_path / "a.py")
    summary = run_study(design(path), tmp_path / "out", workers=1)
    rows = read_rows(tmp_path / "out")
    assert [row["value"] for row in rows[::2]] == ["plan", "live", "nearest", "longest-idle", "inventory", "a.py:mine"]
    for seed in "01":
        (flags,) = {row["command"].split(" --dispatch")[0] for row in rows if row["seed"] == seed}
        assert (flags.count("--breakdown"), "--variability 0.2" in flags) == (3, True)
    assert rows[0]["command"].split("--breakdown")[1:] != rows[1]["command"].split("--breakdown")[1:]
    assert not summary.failures
    assert "a.py:mine" in summary.findings["Dispatch"][0]
    assert (tmp_path / "out" / "figures" / "dispatch.png").exists()
    policy_at(path, FIRST + "# edited\n")
    with pytest.raises(InputError, match=r'--dispatch was "content \w+:mine" and is now'):
        run_study(design(path), tmp_path / "out", workers=1)


def test_a_policy_counts_by_its_content_and_not_its_place(tmp_path):
    first, moved = (keys(policy_at(tmp_path / name)) for name in ("a.py", "b.py"))
    edited = keys(policy_at(tmp_path / "a.py", FIRST + "\n"))
    assert first == moved
    assert [name for name in first if first[name] != edited[name]] == [":mine"]


def test_a_run_carries_its_policy(tmp_path):
    path = policy_at(tmp_path / "a.py")
    request = next(one for one in plan_study(design(path))[1] if one.code)
    policy_at(path, "raise ValueError")
    assert perform(request).problem == ""


def test_the_users_own_disturbances_take_the_place_of_the_drawn_ones():
    _, requests = plan_study(design(breakdown=("AGV1@10+20",), variability=0.1))
    assert {(one.settings.breakdown, one.settings.variability) for one in requests} == {(("AGV1@10+20",), 0.1)}

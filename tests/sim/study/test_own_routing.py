import pytest

from layouts.base.errors import InputError
from sim.settings import Settings
from sim.study import Design, run_study
from sim.study.planning import plan_study
from sim.study.run_requests import perform
from tests.sim.study.small_studies import read_rows

SLOWEST = "def slowest(view):\n    return view.choices[-1]\n"


@pytest.fixture
def design(tmp_path):
    (tmp_path / "a.py").write_text(SLOWEST)
    settings = Settings(containers=8, iterations=100, routing=f"{tmp_path / 'a.py'}:slowest")
    return Design(settings, experiments=("routing",), seeds=2)


def test_the_study_sets_a_users_rule_against_the_others_and_an_edited_one_does_not_resume(design, tmp_path):
    summary = run_study(design, tmp_path / "out", workers=1)
    rows = [row for row in read_rows(tmp_path / "out") if row["strategy"] == "random" and row["seed"] == "0"]
    assert [row["value"] for row in rows] == ["nearest", "lookahead", "a.py:slowest"]
    assert float(rows[2]["makespan_s"]) > float(rows[0]["makespan_s"])
    assert not summary.failures and "With a.py:slowest in place of nearest" in summary.findings["Routing"][1]
    (tmp_path / "a.py").write_text(SLOWEST + "# edited\n")
    with pytest.raises(InputError, match=r'--routing was "content \w+:slowest" and is now'):
        run_study(design, tmp_path / "out", workers=1)


def test_a_run_carries_its_rule(design, tmp_path):
    request = next(one for one in plan_study(design)[1] if one.code)
    (tmp_path / "a.py").write_text("raise ValueError")
    assert perform(request).problem == ""

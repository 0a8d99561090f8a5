import pytest

from sim.study.folder import StudyFolder
from sim.study.running import make_runs
from tests.sim.study.small_studies import RUNS, own_scenario, results, small_design


@pytest.fixture(scope="session")
def unbroken_results(tmp_path_factory):
    """The small study, made in this process from start to end."""
    folder = tmp_path_factory.mktemp("unbroken")
    make_runs(small_design(own_scenario(folder)), StudyFolder(folder), workers=1)
    rows = results(folder)
    assert len(rows) == RUNS
    assert {row["audit_passed"] for row in rows} == {"True"}
    return rows

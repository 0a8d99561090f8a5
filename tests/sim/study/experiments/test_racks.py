"""The experiment on racks: its cases, and its findings on made-up rows."""

from sim.settings import Settings
from sim.study import Design, run_study
from sim.study.experiments.estimates import Rows
from sim.study.experiments.racks import racks_findings
from tests.sim.study.experiments.test_findings import CARGO_S, made_up
from tests.sim.study.small_studies import read_rows


def findings(factors):
    """Each fleet has the makespan's factor without racks, and with them."""
    rows = [
        row
        for fleet, both in factors.items()
        for way, factor, dwell_s in zip(("no racks", "racks"), both, (400, 100), strict=False)
        for row in made_up(CARGO_S * factor, agvs=fleet, value=way, agv_dwell_s=dwell_s, agv_waiting_s=600 - dwell_s)
    ]
    return racks_findings(Rows(rows))


def test_the_findings_give_the_best_and_the_worst_fleet_and_the_agvs_spared():
    headline, _, times, spared = findings({4: (2, 2.1), 6: (1.25, 0.99), 8: (1, 0.95)})
    assert headline.startswith("Racks do best with 6 AGVs, where the makespan is 20.8% shorter than without them")
    assert "worst with 4, where it is 5.0% longer" in headline
    assert "lanes is 300 s less" in times and "crane is 300 s more" in times
    assert "6 AGVs is already 1.0% shorter than that of 8 AGVs without them" in spared


def test_the_findings_claim_no_more_than_was_run():
    assert "no smaller fleet that was tried is as quick as 8 AGVs" in findings({4: (2, 1.9), 8: (1, 0.9)})[-1]
    assert len(findings({4: (2, 1.9)})) == 3
    assert findings({4: (2, 2.1), 8: (1, 1.1)})[0].startswith("No fleet that was tried is quicker with racks.")
    assert "nothing to compare" in findings({4: (2,)})[0]


def test_both_cases_move_the_same_boxes_whatever_the_scenario_says_of_racks(tmp_path):
    settings = Settings(containers=6, iterations=300, set=("blocks.racks=true",))
    design = Design(settings, experiments=("racks",), fleets=(3,), seeds=2)
    found = run_study(design, tmp_path, workers=1).findings["Racks"]
    rows = read_rows(tmp_path)
    plain, racked = ([row for row in rows if row["value"] == way] for way in ("no racks", "racks"))
    for own in (plain, racked):
        assert [(row["seed"], row["cargo_seed"], row["problem"]) for row in own] == [("0", "1", ""), ("1", "2", "")]
    assert all(float(row["agv_dwell_s"]) > 6 * 25 for row in plain)  # A drop takes 25.2 s, and a rack's lift 20 s.
    assert all(6 * 20 <= float(row["agv_dwell_s"]) + 1e-6 < 6 * 25 for row in racked)
    before, after = (sum(float(row["makespan_s"]) for row in own) for own in (plain, racked))
    assert f"{abs(after / before - 1):.1%} {'shorter' if after < before else 'longer'}" in found[0]
    assert (tmp_path / "figures" / "racks.png").exists()

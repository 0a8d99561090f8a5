"""The table by crane and the rates are the same in print and in JSON."""

from pathlib import Path


def test_each_cranes_work_is_printed(quaysim):
    Path("list.csv").write_text("container,quay_crane\nA,QC1\nB,QC1\nC,QC3\n")
    line = "run feeder --load-list list.csv --iterations 9"
    printed, found = " ".join(quaysim(line).out.split()), quaysim(f"{line} --json").json
    cranes = found["quay_cranes"]
    assert {crane["name"]: crane["lifts"] for crane in cranes} == {"QC1": 2, "QC2": 0, "QC3": 1, "QC4": 0}
    row = "QC1 2 {gross_moves_per_hour:.1f} {first_work_s:.1f} {last_work_s:.1f}".format(**cranes[0])
    assert f"{row} QC2 0 - - -" in printed
    assert f"Ship's rate (moves/h) {found['ship_moves_per_hour']:.1f}" in printed
    assert f"Trips per AGV and hour {found['agv_trips_per_hour']:.1f}" in printed

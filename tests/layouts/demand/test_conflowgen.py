"""`flow` and `flow-xlsx` are one flow, made with ConFlowGen 3.0.1.

`flow-as-generated.csv` has each box's times as its `get_arrival_time` and `get_departure_time` gave them.
"""

import csv
import shutil
from datetime import datetime

import pytest

from layouts import InputError
from layouts.demand.conflowgen import read_conflowgen
from layouts.demand.flow import IN_YARD, TRUCK
from tests.folders import CASES
from tests.layouts.formats.workbooks import workbook_bytes

DAYS = CASES / "days"
START = datetime(2026, 5, 5, 14)
SHIPS = ("deep_sea_vessel", "feeder", "barge")


@pytest.fixture
def export(tmp_path):
    return shutil.copytree(DAYS / "flow", tmp_path / "flow")


def generated():
    with open(DAYS / "flow-as-generated.csv", newline="") as file:
        for row in csv.DictReader(file):
            times = ((datetime.fromisoformat(row[end]) - START).total_seconds() for end in ("arrival", "departure"))
            yield int(row["id"]), int(row["length"]), row["delivered_by"], row["picked_up_by"], *times


@pytest.mark.parametrize("folder", ["flow", "flow-xlsx"])
def test_each_box_comes_and_leaves_as_conflowgen_has_it(folder):
    flow = read_conflowgen(DAYS / folder)
    calls, boxes = flow.timetable.calls, {box["number"]: box for box in flow.boxes}
    assert flow.timetable.start == START
    assert [call.ship for call in calls] == [
        *("Feeder 5", "Deep-sea ship 1", "Barge 3", "Feeder 6", "Deep-sea ship 2", "Barge 4")
    ]
    call_at = {call.arrival_s: index for index, call in enumerate(calls)}
    for number, length, comes, leaves, comes_s, leaves_s in generated():
        if number not in boxes:
            assert comes not in SHIPS and leaves not in SHIPS and comes_s > flow.timetable.horizon_s
            continue
        box = boxes.pop(number)
        assert box["size_ft"] == (45 if length == -1 else length)
        assert (box["comes_s"], box["leaves_s"]) == pytest.approx((comes_s, leaves_s), abs=1e-3, rel=0)
        assert box["comes_by"] == (call_at[comes_s] if comes in SHIPS else IN_YARD if comes_s < 0 else TRUCK)
        assert box["leaves_by"] == (call_at[leaves_s] if leaves in SHIPS else TRUCK)
    assert not boxes
    for index, call in enumerate(calls):
        assert flow.discharges(index)["discharge"].tolist() == list(range(call.discharges))
        assert flow.loads(index)["load"].tolist() == list(range(call.loads))
    assert "45 ft is assumed" in " ".join(flow.timetable.notices)


def test_cut_leaves_the_boxes_of_later_ships_in_the_yard():
    flow = read_conflowgen(DAYS / "flow", days=3)
    cut_s, boxes = 3 * 86_400, flow.boxes
    brought = [(*row,) for row in generated() if row[2] in SHIPS and row[4] < cut_s]
    waiting = {number for number, _, _, leaves, _, leaves_s in brought if leaves in SHIPS and leaves_s >= cut_s}
    assert (len(flow.timetable.calls), (boxes["comes_by"] >= 0).sum()) == (3, len(brought))
    assert set(boxes["number"][(boxes["comes_by"] >= 0) & (boxes["leaves_by"] == IN_YARD)]) == waiting != set()


def test_kind_of_vehicle_that_never_comes_has_a_file_without_a_header(export):
    lines = (export / "containers.csv").read_text().splitlines(keepends=True)
    (export / "containers.csv").write_text(
        "".join(line for line in lines if "barge" not in line and "train" not in line)
    )
    (export / "barges.csv").write_text('""\n')
    (export / "trains.csv").unlink()
    (export / "trains.xlsx").write_bytes(workbook_bytes(Sheet1=[]))
    assert len(read_conflowgen(export).timetable.calls) == 4


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("containers", "1,18,-1,", "1,18,30,", 'containers.csv, row 2: the length is "30". Make it 20, 40'),
        ("containers", "\n2,16,", "\n1,16,", 'row 3: the id "1" is not a number of its own'),
        ("containers", "-1,standard,deep_sea_vessel", "-1,standard,plane", 'row 2: delivered_by is "plane". Make'),
        ("containers", ",length,", ",feet,", "lacks one of the columns id, length"),
        ("containers", "train,train,1,,7", "train,deep_sea_vessel,1,,1", "row 3: the box leaves on the call that"),
        ("trains", "\n7,", "\n70,", 'row 62: delivered_by_vehicle is "7", but the table trains has no time'),
        ("feeders", "2026-05-05 14:00:00", "soon", 'feeders.csv, row 2: "soon" is not a date'),
        ("feeders", "2026-05-05 14:00:00", "", "feeders.csv, row 2: the ship has no realized_arrival"),
    ],
)
def test_damaged_export_is_refused(export, name, old, new, message):
    path = export / f"{name}.csv"
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        read_conflowgen(export)


def test_other_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="Name the folder that ConFlowGen's export made"):
        read_conflowgen(tmp_path)

"""The span and the difference of heat maps, from `record` and `report`."""

from pathlib import Path

import pytest

from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.trace.files import save_run


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for pitch_m in (4, 6):
        run = make_run(Settings("rush", containers=18, iterations=50, set=(f"apron.lane_pitch_m={pitch_m}",)))
        save_run(run, folder / f"{pitch_m}.qsrun")
    return f"{folder}/4.qsrun", f"{folder}/6.qsrun"


def test_each_flag_changes_the_picture(quaysim, two_runs):
    pictures = set()
    for flags in ("", "--heat-from 1:40", "--heat-to 100", "--heat-difference"):
        said = quaysim(f"record {' '.join(two_runs)} --overlay blocked --size 480x270 --hide all -o a.png {flags}")
        assert "no effect" not in said.err
        pictures.add(Path("a.png").read_bytes())
    assert len(pictures) == 4


def test_flags_that_can_do_nothing_say_so(quaysim, two_runs):
    still = f"record {two_runs[0]} --size 320x180 -o a.png"
    assert "--heat-to has no effect: there is no heat map" in quaysim(f"{still} --heat-to 60").err
    assert "it compares runs side by side" in quaysim(f"{still} --overlay blocked --heat-difference").err
    assert "but the run ends at" in quaysim(f"{still} --overlay blocked --heat-from 9:00:00", status=2).err


def test_a_report_of_two_runs_maps_their_difference_over_the_span(quaysim, two_runs):
    quaysim(f"report {' '.join(two_runs)} --label narrow --label wide --heat-from 20 --heat-to 4:00")
    page = Path("report.html").read_text(encoding="utf-8")
    for words in ("Change in blocked time, 0:20 to 4:00: wide", "Occupancy, 0:20 to 4:00", "Cost to the ship (s)"):
        assert words in page

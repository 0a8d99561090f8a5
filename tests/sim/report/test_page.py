import base64
import csv
import json
import os
import re
import shutil
import subprocess
import warnings
from dataclasses import replace
from html.parser import HTMLParser
from io import BytesIO, StringIO
from xml.etree import ElementTree

import pytest
from PIL import Image

from layouts.base.errors import InputError
from layouts.cargo.moves import Move
from layouts.formats.tables.reading import read_table
from sim.cli import main
from sim.engine.pipeline import make_run
from sim.report import write_report
from sim.report.page import Chart, PageSection, write_page
from sim.report.run_page import run_labels
from sim.report.style import figure_style, new_figure
from sim.settings import Settings
from sim.trace.files import save_run

MARKUP, FORMULA, MATHS = "<b>x</b>", "=1+1", r"$\no$ --> 岸桥"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.charts, self.tables, self.addresses = set(), "", {}, {}, []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.add(tag)
        self.addresses += [attributes[key] for key in ("src", "href") if key in attributes]
        if tag == "figure":
            self.name = attributes["data-name"]
        if tag == "img" or "download" in attributes:
            (self.charts if tag == "img" else self.tables)[self.name] = base64.b64decode(
                self.addresses[-1].split(",")[1]
            )

    def handle_data(self, data):
        self.text += data

    def rows(self, name):
        return list(csv.reader(StringIO(self.tables[name].decode("utf-8-sig"))))


@pytest.fixture(scope="module")
def odd_names(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "boxes.csv").write_text(
        f"container,block\n{MARKUP},B1\n{FORMULA},B2\n箱一,B3\nC4,B4\nC5,B1\nC6,B2\n", "utf-8"
    )
    names = (f"quay_cranes.names=['{MATHS}', '{FORMULA}', '{MARKUP}', 'QC4']",)
    run = make_run(Settings(load_list=str(folder / "boxes.csv"), set=names, iterations=2000))
    write_report(run, folder / "report.html", box=MARKUP, title="</title><i>港</i>")
    return run, Page(folder / "report.html")


def test_the_report_gives_each_cranes_work_and_the_rates(odd_names):
    run, page = odd_names
    header, *rows = page.rows("quay-cranes")
    assert header == ["Quay crane", "Lifts", "Gross rate (moves/h)", "First work (s)", "Last work (s)"]
    assert [int(row[1]) for row in rows] == [(run.boxes["quay_crane"] == crane).sum() for crane in range(4)]
    rates = {row[0]: float(row[1]) for row in page.rows("measures")[1:]}
    assert rates["Ship's rate"] == pytest.approx(6 * 3600 / run.makespan_s, abs=0.05)
    assert rates["Trips per AGV and hour"] == pytest.approx(6 / 8 * 3600 / run.makespan_s, abs=0.05)


def test_the_report_has_every_part_and_needs_no_network(odd_names):
    run, page = odd_names
    charts = {"gantt-all-machines", "space-time-box", "space-time-span", "heat-blocked", "heat-occupancy", "time-use"}
    assert charts | {"crane-bays", "ship-profile"} < set(page.charts)
    assert page.text.index("Feeder can sail") < page.text.index("the limit") < page.text.index("Makespan")
    assert {"measures", "blockings", "worst-places", "time-use", "settings"} < set(page.tables)
    assert all(ElementTree.fromstring(svg).tag.endswith("svg") for svg in page.charts.values())
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert replace(run.settings, load_list="boxes.csv").command() in page.text
    assert "The audit passed" in page.text
    assert page.rows("measures")[1] == ["Makespan, simulated", str(round(run.makespan_s, 3)), "s"]
    assert all(f"{row[0]} is blocked by" in row[-1] for row in page.rows("blockings")[1:])


def test_a_whole_call_is_reported_with_each_move_the_right_way_round(call_run, tmp_path):
    box = call_run.containers[((call_run.boxes["move"] == Move.DISCHARGE) & (call_run.boxes["twin"] == 0)).argmax()]
    write_report(call_run, tmp_path / "call.html", box=box)
    page = Page(tmp_path / "call.html")
    assert "Ship call: " in page.text
    assert f"Box {box}, from ship to stack" in page.text
    events = page.rows("box-times")[1:]
    assert [row[0] for row in events][::3] == ["on platform", "quay end", "done"]
    assert all(all(row) for row in events)
    assert "The audit passed" in page.text


def test_markup_in_a_name_stays_text(odd_names):
    _, page = odd_names
    assert f"Box {MARKUP}, from stack to ship" in page.text
    assert not {"b", "i"} & page.tags


def test_a_formula_stays_text_in_a_saved_table_and_reads_back(odd_names, tmp_path):
    run, page = odd_names
    assert f"'{FORMULA}" in [row[0] for row in page.rows("boxes")]
    (tmp_path / "saved.csv").write_bytes(page.tables["boxes"])
    saved = read_table(tmp_path / "saved.csv", ["container"])
    assert list(saved.cells["container"]) == list(run.containers)


def test_chinese_has_glyphs_and_dollar_signs_are_not_mathematics():
    with figure_style():
        warnings.simplefilter("error")
        figure = new_figure(1)
        figure.text(0, 0, MATHS)
        figure.text(0, 0.5, "洋山", weight="bold")
        svg = Chart.of(figure, "name", "title").svg.decode()
    assert len(set(re.findall(r'id="(NotoSansSC[^"]*)"', svg))) == 4


def test_the_command_puts_runs_side_by_side(odd_names, tmp_path):
    run = odd_names[0]
    other = make_run(Settings(containers=1, agvs=1, no_traffic=True, iterations=100))
    paths = [str(tmp_path / name) for name in ("a.qsrun", "b.qsrun")]
    save_run(run, paths[0])
    save_run(replace(other, stall="AGV1 waits"), paths[1])
    with pytest.raises(SystemExit, match="0"):
        main(["report", *paths, "-o", str(tmp_path / "both.html"), "--label", "A", "--label", "B", "--to", "90"])
    page = Page(tmp_path / "both.html")
    assert page.rows("measures")[0] == ["Measure", "Unit", "A", "B"]
    assert ["Boxes loaded", "", "6", "1"] in page.rows("measures")
    assert {"comparison", "run1-heat-blocked", "run2-heat-occupancy"} < set(page.charts)
    for words in ("From 0:00 to 1:30", "No AGV was blocked", "The audit failed: The run stalled"):
        assert words in page.text


def test_runs_are_labelled_by_how_they_differ(feeder_run):
    broken = replace(feeder_run, settings=replace(feeder_run.settings, breakdown=("AGV3@120+90",)))
    assert run_labels([feeder_run, replace(feeder_run, strategy="fixed")]) == ["random", "fixed"]
    assert run_labels([feeder_run, broken]) == ["baseline", "breakdown AGV3@120+90"]
    wider = replace(feeder_run, scenario=feeder_run.scenario | {"apron": {"lane_pitch_m": 6}})
    assert run_labels([feeder_run, wider]) == ["baseline", "lane spacing raised to 6 m"]
    assert run_labels([feeder_run, feeder_run]) == ["baseline (1)", "baseline (2)"]


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"box": "C400"}, 'no box "C400".*C1 to C40. Did you mean "C40"'),
        ({"cranes": ["QC9"]}, 'no quay crane "QC9".*QC1 to QC4'),
        ({"from_s": 1e6}, "--from is"),
        ({"from_s": float("nan")}, "--from is nan"),
        ({"from_s": 50, "to_s": 50}, "--to is 50"),
        ({"labels": ["A", "B"]}, "2 labels for 1 run"),
    ],
)
def test_a_bad_choice_is_refused(feeder_run, tmp_path, choice, words):
    with pytest.raises(InputError, match=words):
        write_report(feeder_run, tmp_path / "report.html", **choice)
    assert not list(tmp_path.iterdir())


PRESS_BOTH_BUTTONS = """<script>
const saved = {};
save = (blob, name) => Object.assign(new FileReader(), {
  onload(event) { saved[name] = event.target.result; document.title = JSON.stringify(saved); },
}).readAsDataURL(blob);
document.querySelectorAll("[data-save]").forEach((button) => button.click());
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on the PATH")
def test_the_buttons_save_a_figure_in_a_real_browser(tmp_path):
    with figure_style():
        figure = new_figure(1, 2)
        figure.set_facecolor("red")
        chart = Chart.of(figure, "red", "A red figure")
    write_page(page := tmp_path / "page.html", "Title", "", [PageSection("Section", [chart])])
    page.write_text(page.read_text("utf-8") + PRESS_BOTH_BUTTONS, "utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync dump-dom virtual-time-budget=20000" + " no-sandbox" * (
        os.name == "posix" and not os.geteuid()
    )
    command = ["chromium", *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    for _ in range(3):  # The PNG is encoded in real time, and on a busy machine the virtual time may run out first.
        shown = subprocess.run([*command, page.as_uri()], capture_output=True, text=True, timeout=120).stdout
        if "red.png" in (saved := json.loads(re.search("<title>(.*?)</title>", shown)[1])):
            break
    svg, png = (base64.b64decode(saved[name].split(",")[1]) for name in ("red.svg", "red.png"))
    assert svg == chart.svg
    picture = Image.open(BytesIO(png))
    assert (picture.size, picture.getpixel((300, 150))) == ((600, 300), (255, 0, 0, 255))

"""What goes to a client names files without their folders."""

import re
import shutil
from base64 import b64decode
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest

from sim import open_run
from sim.file_names import without_folders
from sim.report.run_page import run_labels
from sim.viewer.recording.film import labels_for
from tests.folders import CASES

POLICY = "def first(view):\n    return view.choices[0]\n"


def all_text(path):
    """With the figures and tables that a page holds for saving."""
    text = Path(path).read_text(encoding="utf-8")
    held = [b64decode(one).decode() for one in re.findall(r"(?:svg\+xml|csv)[^,]*;base64,([\w+/=]+)", text)]
    return unescape(" ".join([text, *held]))


@pytest.fixture
def folder(quaysim, tmp_path):
    """A scenario in a folder that names a client, with its list in another."""
    Path("Acme/Rival").mkdir(parents=True)
    Path("Acme/Rival/list.csv").write_text("container,block,remark\nA,B1,x\nB,B3,x\nC,B2,x\n")
    Path("Acme/site.toml").write_text('[cargo]\nload_list = "Rival/list.csv"')
    Path("Acme/mine.py").write_text(POLICY)
    shutil.copy(CASES / "departure.baplie.edi", "Acme/plan.edi")
    return tmp_path / "Acme"


def test_a_report_names_files_without_their_folders(quaysim, folder):
    quaysim("solve Acme/site.toml --iterations 9 -o Acme/plan.csv")
    quaysim(f"run ./Acme/site.toml --schedule {folder}/plan.csv --dispatch Acme/mine.py:first -o a.qsrun")
    quaysim(f"run feeder --set cargo.stowage={folder}/plan.edi --iterations 9 -o b.qsrun")
    quaysim("report a.qsrun -o page.html")
    runs = [open_run(name) for name in ("a.qsrun", "b.qsrun")]
    page, elsewhere = all_text("page.html"), [*run_labels(runs), *labels_for(runs), runs[1]._repr_html_()]
    assert all(name in page for name in ("site.toml", "Load list list.csv", "plan.csv", "mine.py"))
    assert "stowage plan plan.edi" in run_labels([replace(runs[0], terminal=runs[1].terminal), runs[1]])[1]
    assert not re.findall(f".{{0,40}}(?:Acme|Rival|{folder.parent.name}).{{0,40}}", " ".join([page, *elsewhere]))
    assert "Acme" in runs[0].settings.command()  # The saved run can still be repeated.


def test_a_study_names_files_without_their_folders_and_still_tells_them_apart(quaysim, folder):
    shutil.copy("Acme/Rival/list.csv", "Acme/list.csv")
    sweep = f"cargo.load_list=Acme/Rival/list.csv,{folder}/list.csv"
    quaysim(f"study Acme/site.toml --sweep {sweep} --seeds 1 --iterations 9 --workers 1 -o study")
    shown = " ".join(map(all_text, ["study/index.html", *Path("study/figures").glob("*.svg")]))
    assert "list.csv (1)" in shown and "list.csv (2)" in shown
    assert not re.findall(f".{{0,40}}(?:Acme|Rival|{folder.parent.name}).{{0,40}}", shown)
    assert str(folder) in Path("study/runs.csv").read_text()


@pytest.mark.parametrize(
    ("path", "text", "shown"),
    [
        (r"C:\Users\ann\plan.edi", r"C:\Users\ann\plan.edi, segment 4", "plan.edi, segment 4"),
        (r"C:\Users\ann\plan.edi", r'--set cargo.stowage="C:\\Users\\ann\\plan.edi"', '--set cargo.stowage="plan.edi"'),
        ("/home/o'neil/a b/plan.edi", "--stowage '/home/o'\"'\"'neil/a b/plan.edi'", "--stowage 'plan.edi'"),
        ("../calls/plan.edi", "Stowage plan ../calls/plan.edi.", "Stowage plan plan.edi."),
        ("m/list.csv", "m/list.csv: 3 m/s", "list.csv: 3 m/s"),
        ("plan.edi", "moves/h", "moves/h"),
    ],
)
def test_folders_go_however_they_are_spelt_and_other_slashes_stay(path, text, shown):
    assert without_folders([path])(text) == shown

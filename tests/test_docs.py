"""The docs' examples run, and their links and lists are true."""

import dataclasses
import importlib
import inspect
import re
from unittest.mock import patch

import pytest

import quaysim
from agents.routing.view import Leg, RouteView
from agents.traffic.sights import AgvInTraffic, LaneLoad
from layouts.routing.strategies import STRATEGIES
from optimiser.solvers.catalogue import SOLVERS
from sim.frameworks import observations
from tests.folders import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
API = (ROOT / "docs/api.md").read_text()
API_SECTIONS = dict(re.findall(r"(?ms)^### `(\w+)`\n(.*?)(?=^##|\Z)", API))
ONLY_RETURNED = ("Choice", "Result", "Run", "Scenario", "Times", "View")


def python_in(text):
    return "\n".join(re.findall(r"```python\n(.*?)```", text, re.S))


def run_examples(page):
    names = {}
    exec(python_in((ROOT / "docs" / page).read_text()), names)
    return names


def test_the_python_examples_solve_play_and_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run_examples("python.md")
    assert quaysim.audit_run(names["run"]) == []
    assert names["other"].plan.solver == "tabu"
    assert {file.suffix for file in tmp_path.iterdir()} == {".qsrun", ".png", ".html", ".csv"}


def test_the_examples_of_policies_compare_learn_and_sweep(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run_examples("policies.md")
    makespans_s = names["makespans_s"]
    assert len(makespans_s) == 6 and max(makespans_s, key=makespans_s.get) == "plan"
    assert names["total"] == pytest.approx(-quaysim.open_run("episode.qsrun").makespan_s)
    assert names["totals"]["containers_loaded"].iloc[-1] == 20
    assert len(names["results"]) == 4 and names["results"][4, "plan"] > names["results"][8, "plan"]


def test_the_routing_rule_of_the_docs_runs_and_its_tables_name_all_that_it_sees():
    runs = run_examples("routing-rules.md")["runs"]
    assert [run.routing for run in runs] == ["nearest", "lookahead", "quiet_lanes"]
    assert len({run.makespan_s for run in runs}) == 3 and quaysim.audit_run(runs[2]) == []
    tables = re.findall(r"(?m)^\|---\|---\|\n((?:\|.*\n)+)", (ROOT / "docs/routing-rules.md").read_text())
    for table, kind in zip(tables, (RouteView, Leg, AgvInTraffic, LaneLoad), strict=True):
        tabled = re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\| (`.*?) \|", table)))
        assert set(tabled) == {name for name in (*vars(kind), *kind.__annotations__) if name[0] != "_"}


def test_the_table_of_observations_agrees_with_the_code():
    rows = re.findall(r"(?m)^\| `(\w+)` \| .*?(\d+) \| (`.*) \|$", (ROOT / "docs/policies.md").read_text())
    for (key, count, names), kind in zip(rows, ("LIFT", "CHOICE", "AGV", "CRANE", "BLOCK", "PROGRESS"), strict=True):
        figures = getattr(observations, f"{kind}_FIGURES")
        assert (int(count), tuple(re.findall(r"`(\w+)`", names))) == (len(figures), figures), key


def test_the_examples_of_extending_add_a_solver_a_strategy_and_a_column():
    with patch.dict(SOLVERS), patch.dict(STRATEGIES):
        names = run_examples("extending.md")
    assert names["run"].plan.makespan_s == pytest.approx(names["result"].makespan_s)
    assert [group.name for group in names["paired"].groups] == ["pair 1", "pair 2"]
    assert quaysim.audit_run(names["paired"]) == []


def test_the_public_names_are_those_that_the_docs_promise():
    assert sorted(API_SECTIONS) == sorted(quaysim.__all__)
    table = API.split("\n## ")[0]
    rows = [re.findall(r"`([\w.]+)`", line) for line in table.splitlines() if line.startswith("| `")]
    assert sorted(name for _, *names in rows for name in names) == sorted(quaysim.__all__)
    for package, *names in rows:
        assert sorted(importlib.import_module(package).__all__) == sorted(names)


@pytest.mark.parametrize("name", quaysim.__all__)
def test_the_api_reference_agrees_with_the_code(name):
    public, section = getattr(quaysim, name), API_SECTIONS[name]
    first_cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", section))
    tabled = set(re.findall(r"`(\w+)`", first_cells))
    if name in ONLY_RETURNED:
        fields = dataclasses.fields(public) if dataclasses.is_dataclass(public) else ()
        assert tabled and tabled <= {*dir(public), *(one.name for one in fields), *getattr(public, "model_fields", ())}
    elif inspect.isclass(public) and issubclass(public, Exception):
        assert f"`{public.__base__.__name__}`" in section
    else:
        scope = {one: getattr(quaysim, one) for one in quaysim.__all__}
        exec(f"def {python_in(section).strip()}: pass", scope)
        written, real = (inspect.signature(one).parameters for one in (scope[name], public))
        assert [(one.name, one.kind) for one in written.values()] == [(one.name, one.kind) for one in real.values()]
        for one in real.values():
            # "..." stands for a default that has no short spelling: a function, or an object made for each call.
            unspelt = inspect.isfunction(one.default) or repr(one.default) == "<factory>"
            assert written[one.name].default == (... if unspelt else one.default), one.name
        assert (tabled or set(re.findall(r"`(\w+)`", section)) & real.keys()) == real.keys()


@pytest.mark.parametrize("page", ["development.md", "extending.md"])
def test_the_files_and_folders_that_a_page_names_are_there(page):
    paths = re.findall(
        r"`((?:agents|assets|layouts|optimiser|sim|tests)/[\w/.-]*)`", (ROOT / "docs" / page).read_text()
    )
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []

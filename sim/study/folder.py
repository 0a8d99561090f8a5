"""A study's folder: what was asked, the runs finished so far, and the table of them."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, fields, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from layouts.base.errors import InputError
from layouts.base.files import FilePath, written_whole
from layouts.formats.tables.writing import write_table
from sim.analysis.measures import Measures
from sim.shell import command_line
from sim.study.outline import Entry, Outline, Sizing
from sim.study.run_requests import Outcome
from sim.words import counted, listed

FORMAT = 1
Row = dict[str, Any]

_ENTRY_COLUMNS = [one.name for one in fields(Entry) if one.name not in ("command", "key")]
_MEASURE_COLUMNS = [one.name for one in fields(Measures) if one.metadata] + ["evaluations", "gap_percent"]
COLUMNS = (*_ENTRY_COLUMNS, *_MEASURE_COLUMNS, "audit_passed", "problem", "command")
_MOST_DIFFERENCES = 5
# Experiments are compared by their runs. The first release kept its version in the basis; the journal has each run's.
_MAY_GROW = ("--experiment", "--runs")
_NOT_COMPARED = (*_MAY_GROW, "the version of quaysim")


class StudyFolder:
    def __init__(self, path: FilePath) -> None:
        self.path = Path(path)
        self.outline_file, self.journal = self.path / "study.json", self.path / "journal.jsonl"
        self.table, self.page, self.figures = self.path / "runs.csv", self.path / "index.html", self.path / "figures"

    @property
    def files(self) -> list[Path]:
        """All that a study may write over."""
        figures = (path for suffix in ("svg", "png") for path in self.figures.glob(f"*.{suffix}"))
        return [self.outline_file, self.journal, self.table, self.page, *figures]

    def begin(self, outline: Outline) -> None:
        """Takes the folder for a study, unless it holds another."""
        if os.path.exists(self.outline_file):
            self._refuse_another(self.read_outline(), outline)
        elif taken := [path.name for path in (self.journal, self.table, self.page) if os.path.exists(path)]:
            raise InputError(
                f"{self.path} has a {taken[0]} but no study.json, so it is no study that can be resumed. "
                "Choose another folder, or move that file."
            )
        needed = self.path if "--runs" in outline.basis else self.figures
        try:
            needed.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{needed}: the folder cannot be made ({error.strerror}). Choose another.") from None
        self.write_outline(outline)

    def write_outline(self, outline: Outline) -> None:
        with written_whole(self.outline_file) as draft:
            draft.write_text(json.dumps({"format": FORMAT} | asdict(outline), indent=1), encoding="utf-8")

    def begun(self) -> Outline | None:
        return self.read_outline() if os.path.exists(self.outline_file) else None

    def read_outline(self) -> Outline:
        try:
            keys = json.loads(self.outline_file.read_bytes())
            if (found := keys.pop("format")) == FORMAT:
                keys |= {
                    "entries": [Entry(**_known(one, Entry)) for one in keys["entries"]],
                    "basis": dict(keys["basis"]),
                    "sizing": Sizing(**_known(keys["sizing"], Sizing)) if keys.get("sizing") else None,
                }
                return Outline(**_known(keys, Outline))
        except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise InputError(f"{self.outline_file} cannot be read as a study. Choose another folder.") from None
        raise InputError(
            f"{self.outline_file} has format {found!r}, and this quaysim reads format {FORMAT}. "
            "Upgrade quaysim, or choose another folder."
        )

    def read_outcomes(self) -> dict[str, Outcome]:
        """The last word on each run. A line that a kill cut short is passed over, so that its run is made again."""
        outcomes = {}
        for line in self.journal.read_bytes().splitlines() if self.journal.is_file() else ():
            with suppress(ValueError, TypeError):
                outcome = Outcome(**_known({"version": ""} | json.loads(line), Outcome))
                outcomes[outcome.key] = outcome
        return outcomes

    def record(self, outcome: Outcome) -> None:
        try:
            with open(self.journal, "ab+") as file:
                file.seek(max(0, file.tell() - 1))
                cut_short = file.read(1) not in (b"", b"\n")
                file.write(b"\n" * cut_short + json.dumps(asdict(outcome)).encode() + b"\n")
        except OSError as error:
            raise InputError(
                f"{self.journal} cannot be written ({error.strerror}). Mend that, and give the same command to resume."
            ) from None

    def write_table(self, rows: list[Row]) -> None:
        write_table(self.table, COLUMNS, ([_cell(row.get(name)) for name in COLUMNS] for row in rows))

    def _refuse_another(self, earlier: Outline, asked: Outline) -> None:
        """A study may grow, as when a version of quaysim brings a solver or an experiment, but it loses no run."""
        was, now = earlier.basis, asked.basis
        changes = {
            name: f"{name} was {_shown(was.get(name))} and is now {_shown(now.get(name))}"
            for name in now | was
            if was.get(name) != now.get(name)
        }
        differences = [words for name, words in changes.items() if name not in _NOT_COMPARED]
        if not differences and {one.key for one in earlier.entries} - {one.key for one in asked.entries}:
            differences = [changes[name] for name in _MAY_GROW if name in changes]
            differences = differences or ["a swept file or the list of runs has changed"]
        if differences:
            folder = command_line([str(self.path)])
            raise InputError(
                f"{self.path} holds a study with other settings: {'; '.join(differences[:_MOST_DIFFERENCES])}. "
                f"Choose another folder, or resume with the same files and flags: {earlier.command} -o {folder}"
            )


def rows_of(outline: Outline, outcomes: dict[str, Outcome]) -> list[Row]:
    """A row for each entry whose run has ended, well or not, in the outline's order."""
    return [
        outcome.measures
        | {one.name: getattr(entry, one.name) for one in fields(entry)}
        | {"audit_passed": not outcome.problem, "problem": outcome.problem, "history": outcome.history}
        for entry in outline.entries
        if (outcome := outcomes.get(entry.key))
    ]


def with_version_notice(outline: Outline, outcomes: dict[str, Outcome]) -> Outline:
    """Says so among the notices, if another version of quaysim made some of the runs."""
    ours, keys = version("quaysim"), {entry.key for entry in outline.entries}
    others = [outcome.version for key, outcome in outcomes.items() if key in keys and outcome.version != ours]
    if not others:
        return outline
    names = listed(sorted({name or "the first release" for name in others}))
    notice = (
        f"Another version of quaysim ({names}) made {len(others):,} of the {counted(len(keys), 'run')}. Solvers and "
        "traffic differ between versions, so a run's command may not repeat it, and a measure that the version lacked "
        "is left out for its runs. For figures from one version, give the same command with another folder."
    )
    return replace(outline, notices=[*outline.notices, notice])


def _known(keys: dict[str, Any], record: type) -> dict[str, Any]:
    """Without what a later version has added."""
    names = {one.name for one in fields(record)}
    return {name: value for name, value in keys.items() if name in names}


def _cell(value: object) -> object:
    return round(value, 6) + 0.0 if isinstance(value, float) else value


def _shown(value: object) -> str:
    text = "not set" if value in (None, []) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 70 else text[:69] + "…"

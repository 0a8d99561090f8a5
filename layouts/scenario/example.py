"""The commented scenario that `quaysim new` writes, with a user's values in it."""

import re
import tomllib
from importlib.resources import files
from typing import Any

from layouts.scenario.reading import as_toml
from layouts.scenario.sections import Scenario


def _example_text() -> str:
    return (files("assets") / "new" / "scenario.toml").read_text(encoding="utf-8")


def example_scenario() -> Scenario:
    return Scenario.model_validate(tomllib.loads(_example_text()))


def commented(scenario: Scenario) -> str:
    """The text of the example, with each line changed in which this scenario differs from it."""
    text, example, wanted = _example_text(), example_scenario().model_dump(), scenario.model_dump()
    (first_ship, *other_ships), closed_areas = wanted.pop("ships"), wanted.pop("closed_areas")
    sections = [("", {"name": wanted["name"]}, example), ("[[ships]]", first_ship, example["ships"][0])]
    sections += [(f"[{name}]", keys, example[name]) for name, keys in wanted.items() if isinstance(keys, dict)]
    for heading, keys, old in sections:
        for key, value in keys.items():
            if value != old[key]:
                text = _with_value(text, heading, key, value)
    _, end = _span(text, "[[ships]]")
    return text[:end] + _tables("ships", other_ships) + text[end:] + _tables("closed_areas", closed_areas)


def _tables(name: str, tables: list[dict[str, Any]]) -> str:
    return "".join(
        f"\n[[{name}]]\n" + "".join(f"{_line(key, value)}\n" for key, value in table.items() if value is not None)
        for table in tables
    )


def _line(key: str, value: Any) -> str:
    return f"{key} = {as_toml(int(value) if isinstance(value, float) and value.is_integer() else value)}"


def _with_value(text: str, heading: str, key: str, value: Any) -> str:
    """Rewrites the key's line and keeps its remark, or adds a line at the section's end. None makes it a comment."""
    start, end = _span(text, heading)
    line = re.compile(rf"^(?:# )?({key} = .*?)(  # .*)?\n", re.MULTILINE).search(text, start, end)
    if value is None:
        new = f"# {line[1]}{line[2] or ''}\n" if line else ""
    else:
        new = f"{_line(key, value)}{(line and line[2]) or ''}\n"
    start, end = line.span() if line else (end, end)
    return text[:start] + new + text[end:]


def _span(text: str, heading: str) -> tuple[int, int]:
    """Where a section's lines start and end. It ends at an empty line."""
    start = text.index(f"\n{heading}\n") + 1 if heading else 0
    return start, (text + "\n").index("\n\n", start) + 1

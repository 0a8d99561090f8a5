"""Writes a scenario as the file that it was read from, with the changed keys rewritten and every comment kept."""

import os
from collections.abc import Mapping, MutableMapping
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any, cast

import tomlkit
from tomlkit.items import AoT, Array, Item, Table

from layouts.base.errors import InputError
from layouts.base.files import FilePath, written_whole
from layouts.base.toml_text import parse_toml
from layouts.scenario.built_in import BUILT_IN, FITTED
from layouts.scenario.example import commented
from layouts.scenario.reading import source_text
from layouts.scenario.sections import CARGO_FILES, Scenario


def write_scenario(scenario: Scenario, path: FilePath) -> None:
    """Reading the file gives this scenario again. It may take the place of the scenario's own file."""
    text = scenario_text(scenario, Path(path))
    with written_whole(path) as draft:
        draft.write_text(text, encoding="utf-8")


def scenario_text(scenario: Scenario, path: Path) -> str:
    """What a file at `path` must hold. A scenario that has no file of its own is written into the commented example."""
    files = {key: _seen_from(path.parent, file) for key in CARGO_FILES if (file := getattr(scenario.cargo, key))}
    scenario = scenario.model_copy(update={"cargo": scenario.cargo.model_copy(update=files)})
    if scenario.source == FITTED or not (scenario.source in BUILT_IN or os.path.isfile(scenario.source)):
        return commented(scenario)
    text, wanted = source_text(scenario.source, scenario.cargo.encoding), scenario.model_dump(mode="json")
    try:
        document = tomlkit.parse(text if text.endswith("\n") else text + "\n")
        _rewrite(document, _keys_in(text, path), wanted)
        # tomlkit can misplace a key among tables that are spread over the file.
        if _keys_in(text := tomlkit.dumps(document), path) == wanted:
            return text
    except ValueError:
        pass
    raise InputError(
        f"{path} is not written, since the changes cannot be put into the text of {scenario.source}. "
        "See that it still runs, and that each of its sections stands in one piece under its [heading]."
    )


def _keys_in(text: str, path: Path) -> dict[str, Any]:
    keys = {"name": path.stem[:60].strip() or "scenario"} | parse_toml(text)
    return Scenario.model_validate(keys).model_dump(mode="json")


def _seen_from(folder: Path, path: str) -> str:
    """A relative path where the two lie near each other, so that they can be moved together."""
    file, folder = Path(path).resolve(), folder.resolve()
    is_near = file.is_relative_to(folder.parent)
    return Path(os.path.relpath(file, folder) if is_near else file).as_posix()


def _rewrite(table: MutableMapping[str, Any], old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    for key in (key for key in {**old, **new} if old.get(key) != new.get(key)):
        value, written = new.get(key), table.get(key)
        if value is None:
            _take_out(table, key)
        elif isinstance(value, dict):
            if written is None:
                table[key] = tomlkit.table()
            _rewrite(table[key], old.get(key, {}), value)
        elif isinstance(written, AoT | Array):
            _rewrite_list(written, old[key], value)
        elif written is None:
            _add(table, key, value)
        else:
            table[key] = _plain(value)


def _rewrite_list(written: AoT | Array, old: list[Any], new: list[Any]) -> None:
    """Touches only the items that changed, since each may have a comment."""
    steps = SequenceMatcher(None, list(map(repr, old)), list(map(repr, new)), autojunk=False).get_opcodes()
    whole = [("", 0, len(old), 0, len(new))]
    for _, start, end, new_start, new_end in reversed(whole if len(old) == len(new) else steps):
        for place, item in enumerate(new[new_start:new_end], start):
            if place >= end:
                written.insert(place, _plain(item))
            elif isinstance(item, dict):
                _rewrite(written[place], old[place], item)
            elif item != old[place]:
                written[place] = _plain(item)
        for place in reversed(range(start + new_end - new_start, end)):
            if isinstance(written, AoT):
                for key in list(written[place]):
                    _take_out(written[place], key)
                written[place].trivia.indent += "# "
            else:
                del written[place]


def _add(table: MutableMapping[str, Any], key: str, value: Any) -> None:
    """Comments at the end of a table are about the next one, so the key goes before them."""
    body = table.value.body if isinstance(table, Table) else []
    ending: list[Any] = []
    while body and body[-1][0] is None:
        ending.insert(0, body.pop())
    table[key] = _plain(value)
    body += ending


def _take_out(table: MutableMapping[str, Any], key: str) -> None:
    """Its line becomes a comment, so that its remark stays."""
    if not isinstance(table, Table):
        del table[key]
        return
    if isinstance(table[key], Item) and "\n" in table[key].as_string():
        table[key] = table[key].unwrap()
    cast(Item, table.value.item(key)).trivia.indent += "# "


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return list(map(_plain, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value

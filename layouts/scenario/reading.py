"""Reads scenario files, and applies the user's overrides to them."""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from layouts.base.backslashes import backslash_advice, refuse_escaped_path
from layouts.base.decoding import decode
from layouts.base.errors import InputError, did_you_mean
from layouts.base.files import read_bytes, refuse_output
from layouts.base.limits import MAX_CONTAINERS, MAX_KEY_PARTS
from layouts.base.toml_text import parse_toml
from layouts.scenario.built_in import BUILT_IN, FITTED
from layouts.scenario.sections import CARGO_FILES, FORMAT, Scenario

KEY_OF_FLAG = {
    "agvs": "agvs.count",
    "containers": "cargo.containers",
    "cargo_seed": "cargo.seed",
    "strategy": "routes.strategy",
    "groups": "routes.groups",
    "routing": "routes.routing",
    "load_list": "cargo.load_list",
    "column": "cargo.columns",
    "stowage": "cargo.stowage",
    "port": "cargo.port",
    "ship": "cargo.ship",
    "encoding": "cargo.encoding",
    "whole_call": "cargo.whole_call",
    "arrival": "cargo.arrival",
    "discharges": "cargo.discharges",
}
"""The flags that set one key of a scenario. Each wins over `--set`."""


def load_scenario(
    source: str | PathLike[str] = "feeder",
    *,
    agvs: int | None = None,
    containers: int | None = None,
    cargo_seed: int | None = None,
    strategy: str | None = None,
    groups: int | None = None,
    routing: str | None = None,
    load_list: str | PathLike[str] | None = None,
    columns: Mapping[str, str] | None = None,
    stowage: str | PathLike[str] | None = None,
    port: str | None = None,
    ship: str | None = None,
    encoding: str | None = None,
    whole_call: bool | None = None,
    arrival: str | PathLike[str] | None = None,
    discharges: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """A built-in scenario by name, or a TOML file.

    The keywords do what the flags of the same names do. `overrides` sets any key, as in `{"agvs.loaded_m_s": 4}`.
    """
    source = str(source)
    strategy = "grouped" if strategy is None and groups is not None else strategy
    keys, notices = _read(source, encoding)
    flagged = {
        "agvs": agvs,
        "containers": containers,
        "cargo_seed": cargo_seed,
        "strategy": strategy,
        "groups": groups,
        "routing": routing,
        "load_list": None if load_list is None else str(load_list),
        "column": dict(columns) if columns else None,
        "stowage": None if stowage is None else str(stowage),
        "port": port,
        "ship": ship,
        "encoding": encoding,
        "whole_call": whole_call,
        "arrival": None if arrival is None else str(arrival),
        "discharges": discharges,
    }
    changes = [(key, value, "--set") for key, value in (overrides or {}).items()]
    changes += [(KEY_OF_FLAG[name], value, "--" + name.replace("_", "-")) for name, value in flagged.items()]
    scenario = validated(keys, source, {})
    keys = scenario.model_dump(mode="json")
    _find_cargo_files_beside(_built_in_file(source) if source in BUILT_IN else Path(source), keys["cargo"])
    for flag, count in (("--containers", containers), ("--discharges", discharges)):
        if count is not None:
            if load_list or stowage or arrival:
                raise InputError(f"{flag} {count} generates cargo, but a file gives the cargo. Leave one out.")
            keys["cargo"].update(dict.fromkeys(CARGO_FILES))
    if source in BUILT_IN and (load_list or stowage or arrival):  # The user's files take the place of its own.
        keys["cargo"].update(dict.fromkeys(CARGO_FILES))
    flags = {key: flag for key, value, flag in changes if value is not None}
    for key, value, flag in changes:
        if value is not None:
            if flag == "--column":
                notices += _columns_dropped(keys["cargo"], value)
            _assign(keys, key, value)
    if "agvs.count" in flags and "agvs.names" not in flags:
        _fit_names_to_fleet(keys["agvs"])
    scenario = validated(keys, source, flags)
    _check_generated_counts(scenario, flags)
    for key in CARGO_FILES:
        refuse_escaped_path(getattr(scenario.cargo, key) or "", f"{flags.get(f'cargo.{key}', source)}: cargo.{key}")
    if source == FITTED:
        from layouts.cargo.fitted_terminal import fitted_keys

        given = {key: value for key, value, _ in changes if value is not None}
        keys = Scenario().model_dump(mode="json")
        for key, value in [*fitted_keys(scenario).items(), *given.items()]:
            _assign(keys, key, value)
        scenario = validated(keys, source, flags)
    said = tuple(f"{key}={as_toml(value)}" for key, value, _ in changes if value is not None)
    return scenario.model_copy(update={"changes": said, "notices": notices})


def split_assignment(text: str, flag: str, example: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (equals and key.strip()):
        raise InputError(f'{flag} "{text}" needs a name, an equals sign and a value, as in {flag} "{example}".')
    return key.strip(), value.strip()


def parse_assignment(text: str) -> tuple[str, Any]:
    """The key and value of `--set KEY=VALUE`. The value is read as TOML, or else as bare text."""
    key, value = split_assignment(text, "--set", "agvs.loaded_m_s=4")
    try:
        return key, parse_toml(f"value = {value}")["value"]
    except ValueError:
        return key, value


def as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


def source_text(source: str, encoding: str | None) -> str:
    """The TOML of a built-in scenario or a file."""
    return _tidied(_text(source, encoding)[0])


def _text(source: str, encoding: str | None) -> tuple[str, str | None]:
    doubt = None
    if source in BUILT_IN:
        text = _built_in_file(source).read_text(encoding="utf-8")
    elif os.path.isfile(inside := os.path.join(source, "scenario.toml")):
        raise InputError(f"{source} is a folder. Give the scenario in it: {inside}")
    elif re.fullmatch(r"[\w-]{1,40}", source) and not Path(source).exists():
        raise InputError(
            f'There is no scenario "{source}".{did_you_mean(source, BUILT_IN)} '
            f"Give a TOML file, or one of {', '.join(BUILT_IN)}."
        )
    else:
        text, _, doubt = decode(read_bytes(Path(source)), source, encoding)
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text, doubt


def _read(source: str, encoding: str | None) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The file's keys, and any doubt about its encoding."""
    if source == FITTED:
        return {}, ()
    text, doubt = _text(source, encoding)
    try:
        keys = parse_toml(_tidied(text))
    except ValueError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = "\n    " + text.split("\n")[int(number[1]) - 1].strip()[:100] if number else ""
        remedy = backslash_advice(text, error) or (
            'Write key = value, with a decimal point in numbers and straight "quotes" round text. '
            "`quaysim new DIR` writes an example."
        )
        raise InputError(f"{source} is not a scenario in TOML: {error}.{line}\n{remedy}") from None
    if not keys:
        raise InputError(f"{source} is empty. `quaysim new DIR` writes a scenario to start from.")
    version = keys.get("format", FORMAT)
    if version not in (FORMAT, str(FORMAT)):
        remedy = "Upgrade quaysim." if isinstance(version, int) and version > FORMAT else f"Write format = {FORMAT}."
        raise InputError(f"{source} has format {version!r}, and this quaysim reads format {FORMAT}. {remedy}")
    return {"name": Path(source).stem[:60].strip() or "scenario"} | keys, (doubt,) if doubt else ()


def _built_in_file(name: str) -> Path:
    return Path(str(files("assets"))) / "scenarios" / f"{name}.toml"


def _tidied(text: str) -> str:
    """Text that was copied from a web page may come with no-break spaces, and in a code fence."""
    try:
        parse_toml(text)
    except ValueError:
        return re.sub(r"(?m)^```\w* *$", "", text).replace("\xa0", " ")
    return text


def _find_cargo_files_beside(scenario_file: Path, cargo: dict[str, Any]) -> None:
    for key in CARGO_FILES:
        if cargo[key]:
            cargo[key] = str(scenario_file.parent / cargo[key])
            # Even where a flag takes its place, the scenario still needs it.
            refuse_output(cargo[key], f"the cargo.{key} of {scenario_file}")


def _assign(keys: dict[str, Any], dotted: str, value: Any) -> None:
    """Sets `agvs.count` or `ships.1.length_m`, where a list counts from 1."""
    *path, last = (int(part) - 1 if part.isdecimal() else part for part in dotted.split("."))
    table: Any = keys
    if len(path) < MAX_KEY_PARTS:
        with suppress(IndexError, TypeError):
            for part in path:
                table = table.setdefault(part, {}) if isinstance(table, dict) else table[part]
            table[last] = value
            return
    raise InputError(
        f'--set: the scenario has no place "{dotted[:80]}". Write a key as in agvs.loaded_m_s or ships.1.length_m.'
    )


def _columns_dropped(cargo: Any, columns: Mapping[str, str]) -> tuple[str, ...]:
    before = cargo.get("columns") if isinstance(cargo, dict) else None
    if not isinstance(before, dict) or before.keys() <= columns.keys():
        return ()
    dropped = [f'--column "{name}={header}"' for name, header in before.items() if name not in columns]
    return (f"--column takes the place of all of cargo.columns. To keep the rest, add {' '.join(dropped)}.",)


def _check_generated_counts(scenario: Scenario, flags: Mapping[str, str]) -> None:
    cargo, place = scenario.cargo, flags.get("cargo.containers", scenario.source)
    if cargo.is_generated and not cargo.containers + cargo.discharges:
        raise InputError(f"{place}: cargo.containers is 0. It must be 1 or more, unless there are --discharges.")
    if cargo.is_generated and cargo.containers + cargo.discharges > MAX_CONTAINERS:
        raise InputError(
            f"{place}: there are {cargo.containers:,} boxes to load and {cargo.discharges:,} to discharge. "
            f"The limit is {MAX_CONTAINERS:,} in all; give that or less."
        )


def _fit_names_to_fleet(agvs: dict[str, Any]) -> None:
    count, names = agvs["count"], agvs["names"]
    if names and isinstance(count, int) and 0 < count < 10_000:
        spare = (
            name for number in range(len(names) + 1, count + 2 * len(names)) if (name := f"AGV{number}") not in names
        )
        agvs["names"] = [*names, *spare][:count]


def validated(keys: dict[str, Any], source: str, flags: Mapping[str, str]) -> Scenario:
    for key in {"source", "changes", "notices"} & set(keys):
        raise InputError(f'{source}: there is no key "{key}". Remove it.')
    try:
        return Scenario.model_validate(keys | {"source": source})
    except ValidationError as error:
        problems = error.errors()
        # A list whose only item is wrong is also reported as too short.
        causes = [one for one in problems if one["type"] != "too_short"] or problems
        raise InputError("\n".join(_explain(one, source, flags) for one in causes[:10])) from None


def _explain(problem: ErrorDetails, source: str, flags: Mapping[str, str]) -> str:
    path = problem["loc"]
    key = ".".join(str(part + 1) if isinstance(part, int) else part for part in path)
    place = next((flag for changed, flag in flags.items() if f"{changed}.".startswith(f"{key}.")), source)
    if problem["type"] == "extra_forbidden":
        known = _keys_under(path[:-1])
        nearest = did_you_mean(str(path[-1]), known) or did_you_mean(str(path[-1]), _keys_of_other_sections())
        return f'{place}: there is no key "{key}".{nearest} The keys here are {", ".join(known)}.'
    if problem["type"] == "missing":
        return f'{place}: "{key}" is missing. Add it.'
    value = repr(problem["input"])
    return f"{place}: {key} is {value if len(value) < 60 else value[:57] + '...'}. {_remedy(problem)}"


def _remedy(problem: ErrorDetails) -> str:
    match problem["type"]:
        case "less_than_equal":
            return f"The limit is {problem['ctx']['le']:,g}; give that or less."
        case "tuple_type" if len(problem["loc"]) == 1:
            return f"Start each one with [[{problem['loc'][0]}]], in double brackets."
        case "tuple_type":
            return "Give a list in square brackets."
        case "model_type":
            return f"It is a section: start it with [{problem['loc'][0]}] on a line of its own."
        case "string_pattern_mismatch":
            return "Leave out line breaks and control characters."
    return re.sub(r"^(Input|Tuple|String) should", "It must", problem["msg"]).replace(" after validation", "") + "."


def _section(model: type[BaseModel], key: str) -> type[BaseModel] | None:
    annotation = model.model_fields[key].annotation
    candidates = (annotation, *get_args(annotation))
    return next((one for one in candidates if isinstance(one, type) and issubclass(one, BaseModel)), None)


def _keys_under(path: tuple[int | str, ...]) -> list[str]:
    model: type[BaseModel] = Scenario
    for part in path:
        if isinstance(part, str):
            model = _section(model, part) or model
    return [key for key, field in model.model_fields.items() if not field.exclude]


def _keys_of_other_sections() -> list[str]:
    sections = [key for key in Scenario.model_fields if _section(Scenario, key)]
    return [f"{section}.{key}" for section in sections for key in _keys_under((section,))]

"""Expands wildcards on Windows, whose shells leave that to the program.

Typer can do it, but to every word: a `--title "*"` would become the names of files, and a `--set` would lose its %.
"""

from typing import Any

import typer

from sim.cli.repeats import flags_with_value, names_an_input
from sim.shell import has_wildcard, matching_files


def expand_wildcards(app: typer.Typer, words: list[str]) -> list[str]:
    """Expands a command's arguments, and the values of flags that name a file to read. Other values stay as typed."""
    group: Any = typer.main.get_command(app)
    if not words or words[0] not in group.commands:
        return words
    flags = flags_with_value(group.commands[words[0]])
    expanded, rest = words[:1], iter(words[1:])
    for word in rest:
        if flag := flags.get(word):
            expanded.append(word)
            if (value := next(rest, None)) is not None:
                expanded += _expanded(value) if names_an_input(flag) else [value]
        else:
            expanded += [word] if word.startswith("-") else _expanded(word)
    return expanded


def _expanded(path: str) -> list[str]:
    return matching_files(path) if has_wildcard(path) else [path]

"""Flags that take one value, and are given several. Left to itself, the parser keeps the last in silence."""

from collections import defaultdict
from typing import Any

from typer.core import TyperCommand

from layouts.base.errors import InputError
from sim.cli.console import notify_idle


class CommandMindingRepeats(TyperCommand):
    """Refuses a second input file, whose data would be dropped. Of other values the last counts, with a notice."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = _values_given(flags_with_value(self), args)
        rest = super().parse_args(ctx, args)
        for flag, values in given.items():
            name, distinct = flag.opts[0], list(dict.fromkeys(values))
            if flag.multiple or len(distinct) == 1:
                continue
            if names_an_input(flag):
                arrival = " The ship's plan on arrival goes with --arrival." * (name == "--stowage")
                raise InputError(
                    f"{name} is given {' and '.join(distinct)}, but it takes one file. Leave out the rest.{arrival}"
                )
            reason = f"{name} takes one value, and {values[-1]} is the last"
            notify_idle((f"{name} {value}", reason) for value in distinct if value != values[-1])
        return rest


def flags_with_value(command: Any) -> dict[str, Any]:
    """A command's options that take a value, under each of their names."""
    options = (one for one in command.params if one.param_type_name == "option" and not one.is_flag)
    return {name: option for option in options for name in option.opts}


def names_an_input(flag: Any) -> bool:
    return bool(flag.metavar == "FILE" and flag.name != "output")


def _values_given(flags: dict[str, Any], words: list[str]) -> dict[Any, list[str]]:
    """Reads `--flag VALUE`, `--flag=VALUE` and `-oVALUE`."""
    given, rest = defaultdict(list), iter(words)
    while (word := next(rest, "--")) != "--":
        name, _, value = word.partition("=") if word.startswith("--") else (word[:2], "", word[2:])
        if name in flags:
            given[flags[name]].append(next(rest, "") if word == name else value)
    return given

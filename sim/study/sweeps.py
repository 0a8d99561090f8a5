"""`--sweep KEY=V1,V2`: one key of the scenario over the user's own values."""

import re
from dataclasses import dataclass, replace

from layouts.base.errors import InputError
from layouts.scenario.reading import KEY_OF_FLAG, parse_assignment, split_assignment
from sim.settings import Settings

_EXAMPLE = "agvs.loaded_m_s=3,4,5"
_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|.""", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Sweep:
    """A key of the scenario, and the values that it takes in turn."""

    key: str
    values: tuple[str, ...]  # as they were typed

    def applied(self, settings: Settings, value: str) -> Settings:
        # A flag wins over --set, so it would hide the swept value.
        cleared = {name: getattr(Settings(), name) for name, key in KEY_OF_FLAG.items() if key == self.key}
        return replace(settings, set=(*settings.set, f"{self.key}={value}"), **cleared)


def parse_sweeps(texts: tuple[str, ...]) -> list[Sweep]:
    sweeps: list[Sweep] = []
    for text in texts:
        key, listed = split_assignment(text, "--sweep", _EXAMPLE)
        values = _split_values(listed)
        read = [parse_assignment(f"{key}={value}")[1] for value in values if value]
        if len(values) < 2 or len(read) < len(values) or any(read.count(value) > 1 for value in read):
            raise InputError(f'--sweep "{text}": give two or more different values, as in --sweep {_EXAMPLE}.')
        if any(sweep.key == key for sweep in sweeps):
            raise InputError(f"--sweep: {key} is swept twice. Give all of its values in one list.")
        sweeps.append(Sweep(key, tuple(values)))
    return sweeps


def _split_values(listed: str) -> list[str]:
    """Splits at the commas that are outside brackets and quotation marks, since a value may be a list."""
    values, depth = [""], 0
    for token in _TOKEN.findall(listed):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            values.append("")
        else:
            values[-1] += token
    return [value.strip() for value in values]

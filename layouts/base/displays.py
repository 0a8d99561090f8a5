"""Lets a scenario or a run offer a display that higher layers make, without importing them.

Each package's `__init__`, which runs before any of its modules, fills in its own.
"""

from collections.abc import Callable
from typing import Any

DISPLAYS: dict[str, Callable[..., Any]] = {}

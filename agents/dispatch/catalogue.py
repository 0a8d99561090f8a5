"""The built-in ways to dispatch. This file imports nothing heavy, because `quaysim --help` reads it."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from agents.dispatch.view import Policy

PLAN = "plan"
"""Keeps to the schedule, with no dispatcher."""

LIVE = "live"
"""Follows a plan and makes new ones, with no policy to ask."""

DISPATCHES = (PLAN, LIVE, "nearest", "longest-idle", "inventory")


def built_in_policy(name: str) -> "Policy":
    policy: Policy = getattr(import_module("agents.dispatch.baselines"), name.replace("-", "_"))
    return policy

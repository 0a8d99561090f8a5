"""Finds the dispatch policy or the routing rule that a user names, and guards the run against whatever it answers."""

import inspect
import operator
import reprlib
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from agents.dispatch.catalogue import DISPATCHES, LIVE, PLAN, built_in_policy
from layouts.base.errors import InputError, did_you_mean, one_of
from layouts.base.files import read_bytes
from layouts.routing.strategies import ROUTINGS
from sim.engine.users_code import MODULE, WatchedCall, line_of_definition, line_of_error, run_file
from sim.settings import policy_file_of

if TYPE_CHECKING:
    from agents.dispatch.view import View
    from agents.routing.view import Leg, RouteView


class PolicyError(InputError):
    """A user's policy or routing rule raised an exception, or gave an answer that is not on offer."""


class _Kind(NamedTuple):
    """What a user's function decides."""

    keyword: str
    noun: str
    built_in: tuple[str, ...]
    checked: Callable[[Any, Any], Any]  # is given the answer and the view


@dataclass(frozen=True, slots=True)
class NamedPolicy:
    """A function of a view, an object that can be called with one, or a class of such objects. `live` has none."""

    name: str
    source: Any
    is_users: bool
    kind: _Kind

    def for_one_run(self) -> Callable[[Any], Any]:
        """A class is called with no arguments for each run, so that no run inherits the state of another."""
        if not self.is_users:
            return self.source  # type: ignore[no-any-return]
        policy = self._made() if inspect.isclass(self.source) else self.source
        if not callable(policy):
            raise self._error("cannot be called. Give its class a method __call__(self, view)", None)
        return partial(self._ask, WatchedCall(policy))

    def _made(self) -> Any:
        try:
            return self.source()
        except (Exception, SystemExit) as error:
            line = line_of_error(error)
            remedy = "" if line else ". Its class is called with no arguments, so give them defaults"
            line = line or line_of_definition(self.source, "__init__")
            raise self._error(f"failed as it was made, with {_words(error)}{remedy}", line) from error

    def _ask(self, policy: WatchedCall, view: "View | RouteView") -> Any:
        try:
            answer = policy(view)
        except (Exception, SystemExit) as error:
            line = line_of_error(error)
            remedy = "" if line else ". It must take one argument, the view"
            raise self._error(f"failed at {view.time_s:,.1f} s with {_words(error)}{remedy}", line) from error
        try:
            return self.kind.checked(answer, view)
        except InputError as error:
            raise self._error(f"answered at {view.time_s:,.1f} s with {error}", policy.line_of_return()) from None

    def _error(self, what: str, line: str | None) -> PolicyError:
        line = line or line_of_definition(self.source)
        return PolicyError(f"The {self.kind.noun} {self.name} {what.rstrip('.')}." + (f"\n  {line}" if line else ""))


def number_of(answer: Any, view: "View") -> int | None:
    """The number of the choice that a policy's answer means, or None to wait. The error's words describe the answer."""
    from agents.dispatch.view import Choice

    count = len(view.figures)
    if answer is None:
        if view.may_wait:
            return None
        fault = "None, but nothing is under way, so it cannot wait (view.may_wait is false)"
    elif isinstance(answer, Choice):
        if answer.number in range(count) and answer == view.choices[answer.number]:
            return answer.number
        fault = f"{answer.container} on {answer.agv} to {answer.quay_crane}, which is not a choice of this view"
    elif (number := _number_below(count, answer)) is not None:
        return number
    else:
        fault = reprlib.repr(answer)
    raise InputError(f"{fault}. Return one of view.choices, or its number from 0 to {count - 1}.")


def _leg_of(answer: Any, view: "RouteView") -> "Leg":
    """The choice that a routing rule's answer means, with its pause."""
    from agents.routing.view import Leg

    count = len(view.choices)
    if isinstance(answer, Leg):
        pause_s, number = answer.pause_s, _number_below(count, answer.number)
        if not (isinstance(pause_s, Real) and pause_s >= 0):
            raise InputError(f"a pause of {reprlib.repr(pause_s)}. Give after() a number of seconds, 0 or more.")
        if number is not None and answer.after(0.0) == view.choices[number]:
            return view.choices[number].after(float(min(pause_s, sys.float_info.max)))
        fault = f"a leg of {answer.slot!s:.40}, which is not a choice of this view"
    elif (number := _number_below(count, answer)) is not None:
        return view.choices[number]
    else:
        fault = reprlib.repr(answer)
    raise InputError(f"{fault}. Return one of view.choices, or its number from 0 to {count - 1}.")


def _number_below(count: int, answer: Any) -> int | None:
    import numpy as np

    with suppress(TypeError):
        if not isinstance(answer, bool | np.bool_) and 0 <= (number := operator.index(answer)) < count:
            return number
    return None


_DISPATCH = _Kind("dispatch", "policy", DISPATCHES, number_of)
_ROUTING = _Kind("routing", "routing rule", ROUTINGS, _leg_of)


def policy_of(dispatch: str | Callable[..., Any]) -> NamedPolicy | None:
    """None for `plan`. FILE.py:NAME runs that file, so it must come from the user, and never from a stored file."""
    if isinstance(dispatch, str) and (name := dispatch.strip().lower()) in DISPATCHES:
        return (
            None
            if name == PLAN
            else NamedPolicy(name, None if name == LIVE else built_in_policy(name), False, _DISPATCH)
        )
    return _users(dispatch, _DISPATCH)


def rule_of(routing: str | Callable[..., Any] | None) -> NamedPolicy | None:
    """The user's own routing rule, or None for a built-in one, which the scenario names. It runs files as above."""
    is_built_in = routing is None or (isinstance(routing, str) and routing.lower() in ROUTINGS)
    return None if is_built_in else _users(routing, _ROUTING)


def dispatch_name(dispatch: str | Callable[..., Any]) -> str:
    return _name(dispatch, _DISPATCH)


def routing_name(routing: str | Callable[..., Any] | None) -> str | None:
    return None if routing is None else _name(routing, _ROUTING)


def _name(given: Any, kind: _Kind) -> str:
    """What the settings of a run call it. A user's function never passes for the built-in one of its name."""
    if isinstance(given, str):
        return given
    if isinstance(given, partial):
        return _name(given.func, kind)
    name = str(getattr(given, "__name__", type(given).__name__))
    return f"own {name}" if name.lower() in kind.built_in else name


def _users(given: Any, kind: _Kind) -> NamedPolicy:
    flag, built_in = f"--{kind.keyword}", kind.built_in
    if not isinstance(given, str):
        if not callable(given):
            raise InputError(
                f"{kind.keyword} is {given!r:.80}, which cannot be called. Give {one_of(built_in)}, a function of a "
                "view, or an object with a method __call__(self, view)."
            )
        return NamedPolicy(_name(given, kind), given, True, kind)
    if not policy_file_of(given):
        raise InputError(
            f'{flag} is "{given}".{did_you_mean(given, built_in)} Give {one_of(built_in)}, or your own '
            f"{kind.noun} as FILE.py:NAME."
        )
    return NamedPolicy(given, _from_file(flag, *given.rsplit(":", 1)), True, kind)


def _from_file(flag: str, path: str, name: str) -> Any:
    read_bytes(path)  # It says why a file cannot be read.
    try:
        names = run_file(path)
    except (Exception, SystemExit) as error:
        line = line_of_error(error) or "Save it as Python source, in UTF-8."
        raise PolicyError(f"{flag}: {path} failed with {_words(error)}.\n  {line}") from error
    if not callable(names.get(name)):
        own = [one for one, value in names.items() if callable(value) and getattr(value, "__module__", "") == MODULE]
        raise InputError(
            f'{flag}: {path} has no function or class "{name}".{did_you_mean(name, own)} '
            + (f"Choose {one_of(own)}." if own else f"Define it there: def {name}(view): ...")
        )
    return names[name]


def _words(error: BaseException) -> str:
    return f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}".rstrip(": .")

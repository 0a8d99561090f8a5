"""Finds the dispatch policy that a user names, and guards the run against whatever it answers."""

import inspect
import operator
import reprlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from agents.dispatch.catalogue import DISPATCHES, PLAN, built_in_policy
from layouts.base.errors import InputError, did_you_mean, one_of
from layouts.base.files import read_bytes
from sim.engine.users_code import MODULE, WatchedCall, line_of_definition, line_of_error, run_file
from sim.settings import policy_file_of

if TYPE_CHECKING:
    from agents.dispatch.view import View


class PolicyError(InputError):
    """A user's policy raised an exception, or gave an answer that is not on offer."""


@dataclass(frozen=True, slots=True)
class NamedPolicy:
    """A function of a view, an object that can be called with one, or a class of such objects."""

    name: str
    source: Any
    is_users: bool

    def for_one_run(self) -> Callable[["View"], int | None]:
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

    def _ask(self, policy: WatchedCall, view: "View") -> int | None:
        try:
            answer = policy(view)
        except (Exception, SystemExit) as error:
            line = line_of_error(error)
            remedy = "" if line else ". It must take one argument, the view"
            raise self._error(f"failed at {view.time_s:,.1f} s with {_words(error)}{remedy}", line) from error
        try:
            return number_of(answer, view)
        except InputError as error:
            raise self._error(f"answered at {view.time_s:,.1f} s with {error}", policy.line_of_return()) from None

    def _error(self, what: str, line: str | None) -> PolicyError:
        line = line or line_of_definition(self.source)
        return PolicyError(f"The policy {self.name} {what.rstrip('.')}." + (f"\n  {line}" if line else ""))


def number_of(answer: Any, view: "View") -> int | None:
    """The number of the choice that a policy's answer means, or None to wait. The error's words describe the answer."""
    import numpy as np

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
    else:
        with suppress(TypeError):
            if not isinstance(answer, bool | np.bool_) and 0 <= (number := operator.index(answer)) < count:
                return number
        fault = reprlib.repr(answer)
    raise InputError(f"{fault}. Return one of view.choices, or its number from 0 to {count - 1}.")


def policy_of(dispatch: str | Callable[..., Any]) -> NamedPolicy | None:
    """None for `plan`. FILE.py:NAME runs that file, so it must come from the user, and never from a stored file."""
    if not isinstance(dispatch, str):
        if not callable(dispatch):
            raise InputError(
                f"dispatch is {dispatch!r:.80}, which cannot be called. Give {one_of(DISPATCHES)}, a function of a "
                "view, or an object with a method __call__(self, view)."
            )
        return NamedPolicy(dispatch_name(dispatch), dispatch, is_users=True)
    if (name := dispatch.strip().lower()) in DISPATCHES:
        return None if name == PLAN else NamedPolicy(name, built_in_policy(name), is_users=False)
    if not policy_file_of(dispatch):
        raise InputError(
            f'--dispatch is "{dispatch}".{did_you_mean(dispatch, DISPATCHES)} Give {one_of(DISPATCHES)}, or your own '
            "policy as FILE.py:NAME."
        )
    return NamedPolicy(dispatch, _from_file(*dispatch.rsplit(":", 1)), is_users=True)


def dispatch_name(dispatch: str | Callable[..., Any]) -> str:
    """What the settings of a run call it. A user's function never passes for the built-in policy of its name."""
    if isinstance(dispatch, str):
        return dispatch
    if isinstance(dispatch, partial):
        return dispatch_name(dispatch.func)
    name = str(getattr(dispatch, "__name__", type(dispatch).__name__))
    return f"own {name}" if name.lower() in DISPATCHES else name


def _from_file(path: str, name: str) -> Any:
    read_bytes(path)  # It says why a file cannot be read.
    try:
        names = run_file(path)
    except (Exception, SystemExit) as error:
        line = line_of_error(error) or "Save it as Python source, in UTF-8."
        raise PolicyError(f"--dispatch: {path} failed with {_words(error)}.\n  {line}") from error
    if not callable(names.get(name)):
        own = [one for one, value in names.items() if callable(value) and getattr(value, "__module__", "") == MODULE]
        raise InputError(
            f'--dispatch: {path} has no function or class "{name}".{did_you_mean(name, own)} '
            + (f"Choose {one_of(own)}." if own else f"Define it there: def {name}(view): ...")
        )
    return names[name]


def _words(error: BaseException) -> str:
    return f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}".rstrip(": .")

"""Shows how many of a command's runs are done, and the time that is left."""

import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from sim.cli.console import Failure, progress_bar

_MOST_FAILURES_SHOWN = 5
_LOG_EVERY_S = 10
_RUNS_TO_JUDGE_BY = 4


class Tally:
    """A bar, or a line now and then where standard error is a log."""

    def __init__(self, show: Callable[[str, float], None], workers: int = 1) -> None:
        self._show = show
        self._runs_to_judge_by = max(_RUNS_TO_JUDGE_BY, workers)  # Runs that began together end together.
        self._counted_s: list[float] = []
        self._logged_s = time.monotonic()

    def __call__(self, done: int, total: int) -> None:
        self._counted_s.append(now_s := time.monotonic())
        stage = f"{done:,} of {total:,} runs{self._time_left(total - done)}"
        self._show(stage if done < total else "Writing the results", done / max(1, total))
        if not sys.stderr.isatty() and now_s - self._logged_s >= _LOG_EVERY_S:
            print(stage, file=sys.stderr)
            self._logged_s = now_s

    def _time_left(self, runs: int) -> str:
        """The later half sets the pace, since the first runs wait for imports and compiling."""
        from sim.words import duration

        word, times_s = "about", self._counted_s[len(self._counted_s) // 2 :]
        if len(times_s) <= self._runs_to_judge_by:
            word, times_s = "up to", self._counted_s
        if len(times_s) < 2 or not runs:
            return ""
        return f", {word} {duration(runs * (times_s[-1] - times_s[0]) / (len(times_s) - 1))} left"


@contextmanager
def tallied(workers: int | None) -> Iterator[Tally]:
    # The bar's own estimate looks back for half a minute, which is less than one run of a large ship.
    with progress_bar(time_left=False) as show:
        show("Planning the runs", 0)
        yield Tally(show, workers or os.cpu_count() or 1)


def require_sound_runs(failures: Mapping[str, str], remark: str) -> None:
    """`failures` has what went wrong, by the command of the run."""
    if failures:
        first = [f"{command}\n    {problem}" for command, problem in failures.items()][:_MOST_FAILURES_SHOWN]
        raise Failure("\n  ".join([f"{len(failures):,} of the runs failed; {remark}.", *first]))

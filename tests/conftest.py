import gc
import signal

import pytest

from sim.settings import Settings

# Compiling and simulating make millions of small objects, and Python would look for garbage after every 700.
gc.set_threshold(50_000, 20, 20)


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored. Python keeps that, and hands it on to its children."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def feeder_run():
    from sim.engine.pipeline import make_run

    return make_run(Settings(iterations=20_000))


@pytest.fixture(scope="session")
def rush_run():
    from sim.engine.pipeline import make_run

    return make_run(Settings("rush", iterations=20_000))


@pytest.fixture(scope="session")
def call_run():
    """A small whole call, with a restow, twins and hatch covers."""
    from sim.engine.pipeline import make_run
    from tests.folders import CASES

    plans = {"arrival": str(CASES / "calls" / "arrival.edi"), "stowage": str(CASES / "calls" / "departure.edi")}
    return make_run(Settings(iterations=2000, **plans))

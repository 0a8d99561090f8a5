"""A real X server with no monitor, for the window's tests and its benchmark."""

import os
import subprocess
from contextlib import contextmanager


@contextmanager
def virtual_screen(size):
    """Gives the value for DISPLAY. The server picks a free number, and says it once it is ready."""
    read, write = os.pipe()
    command = [
        "Xvfb",
        "-displayfd",
        str(write),
        "-screen",
        "0",
        "{}x{}x24".format(*size),
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    with subprocess.Popen(command, pass_fds=[write], stderr=subprocess.DEVNULL) as server:
        os.close(write)
        try:
            with open(read) as told:
                number = told.readline().strip()
            assert number, "Xvfb did not start."
            yield f":{number}"
        finally:
            server.terminate()

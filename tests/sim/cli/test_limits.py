"""Input past a limit is refused by a command that may use no more than 1 GB."""

import os
import subprocess
import sys
import zipfile
from subprocess import PIPE

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")

# Each command runs in a fork of one process, since importing takes longer than any of them.
CAPPED = """
import os, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
import sim.engine.pipeline
from sim.cli import main

for line in sys.stdin:
    folder, command = line.split("\\t")
    if not (child := os.fork()):
        os.chdir(folder)
        os.dup2(os.open("errors", os.O_WRONLY | os.O_CREAT), 2)
        os.dup2(2, 1)
        main(command.split())
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


@pytest.fixture(scope="module")
def capped():
    """Runs a command in a folder, and gives its exit status and what it said."""
    # OpenBLAS sets address space aside for each core, which the cap would count.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen([sys.executable, "-c", CAPPED], env=environment, stdin=PIPE, stdout=PIPE, text=True) as forks:

        def run(folder, command):
            print(folder, command, sep="\t", file=forks.stdin, flush=True)
            return int(forks.stdout.readline()), (folder / "errors").read_text()

        yield run


def huge(path):
    with path.open("wb") as file:
        file.truncate(2 * 10**9)


def many_boxes(path):
    path.write_text("container,block\n" + "".join(f"C{box},B1\n" for box in range(2_000_000)))


def swells(member):
    def write(path):
        with (
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed,
            packed.open(member, "w") as file,
        ):
            for _ in range(105):
                file.write(bytes(10**7))

    return write


@pytest.mark.parametrize(
    ("command", "write", "limit"),
    [
        ("run feeder --containers 1000000000", None, "100,000"),
        ("run feeder --agvs 1000000000", None, "500"),
        ("record feeder -o x.png --size 90000x90000", None, "7680"),
        ("run x.toml", huge, "50 MB"),
        ("solve x.json", huge, "50 MB"),
        ("run feeder --stowage x.edi", huge, "50 MB"),
        ("run feeder --schedule x.csv", huge, "50 MB"),
        ("run feeder --load-list x.csv", many_boxes, "100,000"),
        ("run feeder --load-list x.xlsx", swells("xl/workbook.xml"), "50 MB"),
        ("export -o out x.qsrun", swells("run.json"), "50 MB"),
    ],
)
def test_input_past_a_limit_is_refused_within_1_gb(capped, tmp_path, command, write, limit):
    if write:
        write(tmp_path / command.split()[-1])
    status, errors = capped(tmp_path, command)
    assert status == 2 and limit in errors and "Traceback" not in errors, errors

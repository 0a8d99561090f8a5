"""Times `quaysim study` on feeder: quick, full, and two workers against one.

python -m tests.benchmarks.study [--skip-full] [--keep DIR]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# The full study's mix of runs, at a size that one worker finishes in minutes. Its start and its page, which one
# process makes, weigh more than in the full study, so the ratio errs low.
SCALING_SEEDS = "3"


def time_study(folder, *flags, kernels=None):
    """The wall time of the whole command, and the number of runs that it made."""
    command = [sys.executable, "-c", "from sim.cli import main; main()", "study", "feeder", "-o", str(folder), *flags]
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(kernels)} if kernels else {})
    began_s = time.perf_counter()
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began_s, len((folder / "journal.jsonl").read_bytes().splitlines())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--skip-full", action="store_true", help="leave out the full study")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the full study to this new folder")
    arguments = parser.parse_args()
    if arguments.keep and arguments.keep.exists():
        parser.error(f"{arguments.keep} exists, and a resumed study cannot be timed. Name a new folder.")
    with tempfile.TemporaryDirectory() as name:
        scratch, two = Path(name), ("--workers", "2")
        kernels = scratch / "kernels"
        cases = {
            "`--quick`, first use, with compiling": (scratch / "cold", "--quick", *two),
            "`--quick`": (scratch / "quick", "--quick", *two),
            f"`--seeds {SCALING_SEEDS}`, one worker": (scratch / "one", "--seeds", SCALING_SEEDS, "--workers", "1"),
            f"`--seeds {SCALING_SEEDS}`, two workers": (scratch / "two", "--seeds", SCALING_SEEDS, *two),
        }
        if not arguments.skip_full:
            cases["full"] = (arguments.keep or scratch / "full", *two)
        timings = {label: time_study(*case, kernels=kernels) for label, case in cases.items()}
    print("| study | runs | wall time (s) |\n|---|--:|--:|")
    for label, (wall_s, runs) in timings.items():
        print(f"| {label} | {runs:,} | {wall_s:.1f} |")
    one_s, two_s = (wall_s for label, (wall_s, _) in timings.items() if "worker" in label)
    print(f"\nTwo workers are {one_s / two_s:.2f} times as fast as one.")


if __name__ == "__main__":
    main()

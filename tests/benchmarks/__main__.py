"""Runs every benchmark, or those named, each in a process of its own: python -m tests.benchmarks [NAME...]"""

import importlib.util
import subprocess
import sys

NAMES = (
    "simulation",
    "release",
    "real_cargo",
    "routing",
    "crowds",
    "traffic_aware",
    "cure",
    "dispatch",
    "going_round",
    "dispatch_soak",
    "planning_soak",
    "environment",
    "soak",
    "untidy_ship",
    "untidy_soak",
    "large_run",
    "solvers_feeder",
    "solvers_classics",
    "solvers_quay_cranes",
    "solvers_stowage",
    "solvers_groups",
    "solvers_scale",
    "whole_calls",
    "ships",
    "bay_handovers",
    "yard",
    "another_crane",
    "window",
    "rendering",
    "recording",
    "study",
    "many_runs",
    "sizing",
)


def main():
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from {', '.join(NAMES)}.")
    if not all(map(importlib.util.find_spec, ("sumo", "salabim", "psutil"))):
        sys.exit('The peers are missing. Install them with: pip install -e ".[bench,test]"')
    failed = []
    for name in sys.argv[1:] or NAMES:
        print(f"## {name}\n", flush=True)
        if subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"]).returncode:
            failed.append(name)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()

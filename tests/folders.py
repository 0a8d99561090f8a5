"""Where the tests find the project and their own files."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
RELEASE_1 = CASES / "release-1"
RELEASE_2 = CASES / "release-2"

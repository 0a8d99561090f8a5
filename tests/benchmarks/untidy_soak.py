"""Plays, saves, opens and audits many seeded calls with untidy stowage, from BAPLIE and MOVINS files."""

import argparse
import re
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from tests.benchmarks.markdown import print_table
from tests.untidy_runs import Outcome, form_of, play_untidy

TRAITS = {
    "a void": "void under one end",
    "an empty cell beneath": "Nothing fills the cell",
    "unlisted boxes": "the picture fills",
    "short port codes": "lack their country",
    "an inventory": "which are not for",
}


def soak(seed):
    try:
        with tempfile.TemporaryDirectory() as folder:
            return play_untidy(seed, Path(folder))
    except Exception as error:  # One fault must not hide what the other runs found.
        return Outcome(problems=[repr(error)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, metavar=("FIRST", "LAST"), default=(0, 999))
    first, last = parser.parse_args().seeds
    counts, reasons = defaultdict(Counter), Counter()
    for seed in range(first, last + 1):
        outcome = soak(seed)
        found = {"calls": 1, "refused": bool(outcome.refusal), "failed": bool(outcome.problems), "moves": outcome.moves}
        found |= {trait: words in outcome.notices for trait, words in TRAITS.items()}
        for name in (form_of(seed), "all"):
            counts[name].update({key: int(count) for key, count in found.items()})
        if outcome.refusal:
            reasons[re.sub(r'"\w+"|\d{7}', "…", outcome.refusal.rpartition(".edi: ")[2])] += 1
        for problem in outcome.problems:
            print(f"seed {seed}: {problem[:300]}", file=sys.stderr)
    columns = ("calls", "refused", "failed", "moves", *TRAITS)
    names = sorted(counts, key=lambda name: name == "all")
    print_table(("given as", *columns), [(name, *(f"{counts[name][key]:,}" for key in columns)) for name in names])
    print_table(("refused since", "calls"), reasons.most_common())
    sys.exit(bool(counts["all"]["failed"]))


if __name__ == "__main__":
    main()

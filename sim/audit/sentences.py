"""Parts of the audit's sentences."""

from collections.abc import Sized


def more_such(found: Sized) -> str:
    """What follows a problem that names only the first of these boxes."""
    return f" There are {len(found) - 1:,} more such boxes." if len(found) > 1 else ""

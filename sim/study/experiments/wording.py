"""The phrases that findings share."""

from sim.study.experiments.estimates import Estimate
from sim.words import counted


def boxes(count: int) -> str:
    return counted(count, "box", "boxes")


def compared(
    change: Estimate | None, less: str = "shorter", more: str = "longer", unit: str = "%", than: str = ""
) -> str:
    """Words that follow "is": "2.1% longer (±0.4)" or "2.1% longer than aga's (±0.4)". They say if that is noise."""
    if change is None:
        return "not known, for want of runs to compare"
    if abs(change.mean) < 0.005:
        same = f"the same as {than}" if than else "the same"
        return same if (change.margin or 0) < 0.005 else f"{same} (±{change.margin:,.2f})"
    digits = 2 if abs(change.mean) < 0.95 else 1 if abs(change.mean) < 99.5 else 0
    size = f"{abs(change.mean):,.{digits}f}{unit} {less if change.mean < 0 else more}"
    size += f" than {than}" if than else ""
    if change.margin is None:
        return f"{size} (one seed cannot tell this from noise)"
    return f"{size} (±{change.margin:,.{digits}f}{'' if change.beyond_noise else ', within the noise'})"

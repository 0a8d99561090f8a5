"""What a schedule's order makes the ARMGs reshuffle: exactly, and as a search estimates it."""

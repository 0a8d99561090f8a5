"""The physical yard: which boxes stand where, where another may go, and how long an ARMG takes over a move."""

"""Finds the smallest value of a key that keeps a goal, without running every value on every seed."""

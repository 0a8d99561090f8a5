"""`auto`, the default solver: dispatch rules, then simulated annealing. Start at `rounds`."""

"""The five solvers, and the parts that they share."""

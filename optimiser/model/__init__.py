"""The scheduling problem: an instance, a schedule, the times of a schedule and a bound on them.

The model is a precedence graph. Each step of a lift waits for the lift's step before it, and for those before it in its
machines' orders. A step's time is the longest path to it, and a schedule whose graph has a cycle cannot be carried out.
"""

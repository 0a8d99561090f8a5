"""The crane split: how `auto` shares a ship among cranes that travel. Start at `search`.

The search starts from sweeps: all cranes work along the ship the same way, each over a run of hatches. The crane ahead
has the right of way, and works the first part of a hatch that it shares. Annealing departs from that where it pays.
"""

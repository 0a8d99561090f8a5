"""`auto` for three orders: the general search, which takes a whole call or loads alone.

The rows come first: which crane does which lifts, and in what order. A dispatcher then adds the AGVs and the two other
orders. It only ever adds a step that it can time, so its orders never wait for each other.
"""

"""`auto` for loads alone: the fast path, with one order for all machines."""

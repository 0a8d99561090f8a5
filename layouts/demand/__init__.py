"""What a terminal is asked to do over days: the calls, and how each box comes and goes."""

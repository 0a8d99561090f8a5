"""From a scenario's jams to the changes that cure them. Start at `search.py`."""

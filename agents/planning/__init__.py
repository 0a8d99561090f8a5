"""Planning in mid-run: which tasks are frozen, the snapshot that they leave, and following a plan."""

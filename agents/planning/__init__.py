"""Between a planner and the work queues: the snapshot that a plan starts from, and writing a plan into them."""

"""What the agents share: the tasks, who holds each box, and each unit's log."""

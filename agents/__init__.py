"""The Mesa agents, and the traffic control that they ask. Nothing here is public."""

__all__: list[str] = []

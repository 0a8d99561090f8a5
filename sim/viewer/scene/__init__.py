"""The terminal from above: scenery, cargo, machines, overlays and labels."""

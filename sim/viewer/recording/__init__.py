"""Videos and stills of runs, with no screen needed. `recording.record.record` is the way in."""

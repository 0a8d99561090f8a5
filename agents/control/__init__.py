"""Each machine's work queue, and the forecast of when it will be done."""

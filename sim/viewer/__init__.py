"""Pictures of a run: the renderer, the window and the recording. No other package imports pygame."""

import os

# pygame greets on standard output, where only results belong.
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

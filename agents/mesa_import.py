"""Imports Mesa for the whole project, and leaves the way in which the user's program starts processes as it was.

Mesa 3.3 sets that to `spawn` as it is imported, which breaks any script that relies on `fork`.
"""

import multiprocessing

__all__ = ["let_go_of", "mesa"]

_start_method = multiprocessing.get_start_method(allow_none=True)
try:
    import mesa
finally:
    multiprocessing.set_start_method(_start_method, force=True)


def let_go_of(model: mesa.Model) -> None:
    """Before 3.4.1, Mesa keeps every model for ever, in a table from which it numbers each model's agents."""
    getattr(mesa.Agent, "_ids", {}).pop(model, None)

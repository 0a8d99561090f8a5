"""`quaysim watch`."""


def watch() -> None:
    raise NotImplementedError

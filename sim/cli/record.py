"""`quaysim record`."""


def record() -> None:
    raise NotImplementedError

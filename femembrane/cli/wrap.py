"""`femembrane wrap`."""


def wrap() -> None:
    raise NotImplementedError

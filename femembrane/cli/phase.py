"""`femembrane phase`."""


def phase() -> None:
    raise NotImplementedError

"""`femembrane sweep`."""


def sweep() -> None:
    raise NotImplementedError

"""`femembrane export`."""


def export() -> None:
    raise NotImplementedError

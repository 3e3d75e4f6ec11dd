"""`femembrane converge`."""


def converge() -> None:
    raise NotImplementedError

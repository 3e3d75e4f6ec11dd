"""`femembrane validate`."""


def validate() -> None:
    raise NotImplementedError

"""`femembrane infer`."""


def infer() -> None:
    raise NotImplementedError

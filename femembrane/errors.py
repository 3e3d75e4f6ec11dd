"""The errors that femembrane raises on purpose."""


class InputError(ValueError):
    """A value, file or folder cannot be used. The message names it, the cause and the remedy."""


class ConvergenceError(RuntimeError):
    """A solve did not meet its tolerance. The message says where, and what to try."""


class RenderingError(RuntimeError):
    """This machine cannot draw a 3D picture. Meshes and all other results are unaffected."""

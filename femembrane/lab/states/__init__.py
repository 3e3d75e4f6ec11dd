"""A patch's states in laboratory units: one, a path of them, a coat's growth and a pull."""

"""A patch's states in laboratory units, singly and along a path, for `coat` and `pull`."""

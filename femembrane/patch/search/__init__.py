"""Which curves to follow, so that every state of a patch is found with no guess."""

"""The figures and the printed numbers of the paper, computed again."""

"""The line tension, from measured buds."""

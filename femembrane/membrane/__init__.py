"""The Helfrich energy of the free membrane: shapes, branches and closed forms."""

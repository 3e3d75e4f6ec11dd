"""A population of caps in time, which gain and lose single Gags (Becker and Döring)."""

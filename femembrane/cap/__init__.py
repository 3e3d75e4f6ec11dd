"""The membrane round a rigid cap, in units of R and κ."""

"""What `validate` runs: the rigid cap's checks, and those of patches, which are in lab units."""

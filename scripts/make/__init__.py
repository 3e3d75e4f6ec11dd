"""Makers of the files that the repository stores: examples, pictures and meshes."""

"""3D surfaces: meshes, series and renderings."""

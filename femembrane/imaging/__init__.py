"""The files of imaging programs in, points out: traced lines, models, volumes and meshes."""

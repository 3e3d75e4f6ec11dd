"""From files and frames to each bud's points, in nm."""

"""From outlines traced on micrographs to each bud's size, angle and tension."""

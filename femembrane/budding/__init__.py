"""Zhang and Nguyen's budding model on top of the membrane energy, in reduced units."""

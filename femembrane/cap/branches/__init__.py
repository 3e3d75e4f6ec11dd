"""Which shape a cap gets: the two branches, their folds and the snap between them."""

"""Zhang and Nguyen's budding model on top of the membrane energy, in reduced units."""

import lazy_loader

__getattr__, _, _ = lazy_loader.attach(__name__, ["asymptotes", "kinetics", "paper", "population"])

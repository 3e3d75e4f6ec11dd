"""Synthetic buds that ripple thermally, with their true values, for trials of `fit`.

Nothing here comes from femembrane, so the data share no code with the fit that they test.
Lengths are in nm. A `Bud` solves its shape once, and any number of samples can be drawn from it:

    bud = Bud(radius=60, alpha=1.5, sigma_tilde=2, cell_radius=2000)
    drawn = section(bud, np.random.default_rng(0))
    drawn.points, bud.sigma, drawn.bound
"""

from scripts.trials.warm.bud import Bud
from scripts.trials.warm.samples import Sample, cloud, section
from scripts.trials.warm.volumes import Volume, volume

__all__ = ["Bud", "Sample", "Volume", "cloud", "section", "volume"]

"""Plots of results. Each draws on the matplotlib axes `ax`, or on new ones, and returns them."""

import lazy_loader

from femembrane.viz.settings import load_matplotlib

load_matplotlib()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

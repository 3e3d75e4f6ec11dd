"""Plots of results. Each draws on the matplotlib axes `ax`, or on new ones, and returns them."""

from femembrane.viz.plots.bud_plots import cross_section, energy_terms, growth, landscape
from femembrane.viz.plots.convergence_plots import convergence, s_curve
from femembrane.viz.plots.inference_plots import inference
from femembrane.viz.plots.phase_plots import lab_phase, phase, trapped_region
from femembrane.viz.plots.wrapping_plots import wrapping_phase

__all__ = [
    "convergence",
    "cross_section",
    "energy_terms",
    "growth",
    "inference",
    "lab_phase",
    "landscape",
    "phase",
    "s_curve",
    "trapped_region",
    "wrapping_phase",
]

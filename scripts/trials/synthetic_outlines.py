"""Synthetic outlines for the trials of `fit`: the solver's own sections, posed and made noisy."""

import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

import femembrane as fm
from femembrane.arrays import Floats
from femembrane.cap.branches.choice import Branch
from femembrane.outline.family import Points


def meridian(
    alpha: float, sigma_tilde: float, arm: float, branch: Branch = "lowest"
) -> CubicSpline:
    """Return r + ih along the arc length from the pole, in R, for at least `arm` past the rim."""
    profile = fm.solve(alpha, sigma_tilde, branch=branch).profile(1500, extent=arm + 1.1)
    zenith = np.linspace(0, alpha, 1000, endpoint=False)
    points = np.append(1j * np.exp(-1j * zenith), profile.r + 1j * profile.h)
    return CubicSpline(np.append(zenith, alpha + profile.s), points)


def section(half: CubicSpline, arcs: Floats) -> Points:
    """Return the points of a section at arc lengths from the pole, negative on the left."""
    right = half(abs(arcs))
    return np.sign(arcs) * right.real + 1j * right.imag


def posed(points: Points, random: np.random.Generator) -> Points:
    """Return points shifted and turned at random, and half the time mirrored or reversed."""
    mirrored = points.conj() if random.random() < 0.5 else points
    moved = mirrored * np.exp(2j * math.pi * random.random()) + complex(*random.normal(0, 500, 2))
    return moved[:: random.choice([-1, 1])]


def tracing_errors(count: int, smoothing: float, random: np.random.Generator) -> Points:
    """Return errors of unit variance in x and in y, under a Gaussian of `smoothing` points."""
    margin = math.ceil(4 * smoothing)
    errors = random.normal(size=2 * (count + 2 * margin)).view(complex)
    if not smoothing:
        return errors
    gain = math.sqrt(2 * math.sqrt(math.pi) * smoothing)
    return gain * gaussian_filter1d(errors, smoothing)[margin:-margin]

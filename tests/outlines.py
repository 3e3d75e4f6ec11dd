"""Outlines to fit, from the finite-element solver. The fit integrates its own curves."""

import numpy as np
from scipy.interpolate import CubicSpline

import femembrane as fm

RADIUS, KAPPA = 60.0, "90 pN nm"


def outline(alpha=1.2, sigma_tilde=2.0, arms=(2.5, 2.5), points=90):
    """Return x + iy in nm. The arms are in R, and one of −α leaves only half of the cap."""
    arcs = np.linspace(-alpha - arms[0], alpha + arms[1], points)
    arm = fm.solve(alpha, sigma_tilde).profile(1500, extent=5)
    zenith = np.linspace(0, alpha, 1000, endpoint=False)
    half = np.append(1j * np.exp(-1j * zenith), arm.r + 1j * arm.h)
    right = RADIUS * CubicSpline(np.append(zenith, alpha + arm.s), half)(abs(arcs))
    return np.sign(arcs) * right.real + 1j * right.imag


def tension(sigma_tilde=2.0):
    return 90 * (sigma_tilde / RADIUS) ** 2


def columns(*outlines):
    points = np.concatenate(outlines)
    names = np.repeat(np.arange(len(outlines)), list(map(len, outlines)))
    return {"bud": names, "x (nm)": points.real, "y (nm)": points.imag}


def noisy(points, seed, size=1.0):
    return points + size * np.random.default_rng(seed).normal(size=2 * len(points)).view(complex)

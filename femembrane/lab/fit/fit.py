"""Fit traced outlines, and buds in tomograms."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from femembrane.files import PathLike
from femembrane.lab.fit.fits import Fits
from femembrane.lab.fit.study import NOISE, Study, journal_of
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.values import Value
from femembrane.lab.sweep.dispatch import Progress
from femembrane.lab.sweep.journal import prepare_table


def fit(
    table: Any,
    kappa: "Value | None" = None,
    *,
    pixel_size: "Value | Iterable[Value] | None" = None,
    unit: str | None = None,
    noise: Value = NOISE,
    group: str | None = None,
    cell_radius: "Value | None" = None,
    offset: Value = "0 nm",
    picks: Any = None,
    label: int | None = None,
    reach: "Value | None" = None,
    temperature: Value = Case.temperature,
    cap_tension: bool = False,
    out: PathLike | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Fits:
    """Fit a cap and its membrane to each bud's points, and pool their tensions.

    It needs no guess, and a bud may lie any way round. A bad one spoils only its own row.

    Parameters
    ----------
    table : path, DataFrame, mapping of columns, N × 2 or N × 3 array, or a list of them
        Points in columns `x` and `y`, in the order of tracing, and perhaps `z`, `bud`, `group` and
        `coat`. Or a file of ImageJ, napari, QuPath, Kappa or IMOD, a segmented volume (MRC or
        TIFF), a mesh, or a folder of any of these.
    kappa : str or pint quantity, optional
        The membrane's bending modulus, such as "20 kT". Without it there is no tension.
    pixel_size : str or pint quantity, optional
        The size of a pixel, such as "0.8 nm", for coordinates in pixels or with no unit. A voxel
        may have three sides, along x, y and z: "1 x 1 x 2 nm". It wins over a file's header.
    unit : str, optional
        The unit, such as "nm", of coordinates that have none and are not in pixels.
    noise : str or pint quantity
        How well the line was traced. It sets the flags, and the errors that may have gone unseen.
    group : str, optional
        The column to pool by, if it is not headed "group". Or "file", or "folder".
    cell_radius : str or pint quantity, optional
        The cell's radius if it is known: negative for an inward bud, or "flat". Else it is fitted.
    offset : str or pint quantity
        How far the trace lies from the bilayer's middle, positive on the bud's convex side.
    picks : path, DataFrame, mapping of columns or N × 3 array, optional
        One row a bud, with `x`, `y` and `z` near its centre, and perhaps `bud`, `group` and
        `tomogram`. Bare numbers are voxels. Lengths count from the first voxel's centre.
    label : int, optional
        Which value of a volume is membrane, if it has several.
    reach : str or pint quantity, optional
        How far from a picked bud's centre its membrane is taken. By default, 3.6 of its radii.
    temperature : str or pint quantity
        Sets kT.
    cap_tension : bool
        Whether the line tensions count the work of drawing the cap's own area against tension.
    out : str or path, optional
        A CSV file to write, as `Fits.to_csv` does. Finished buds are kept in OUT.partial until
        every one is fitted, and the same call resumes from there.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to fit. By default, in this process. Workers read volumes and meshes for themselves.
    progress : callable, optional
        Is called with the numbers of buds done and in all.

    Examples
    --------
    >>> import numpy as np
    >>> from femembrane import solve
    >>> arm, arc = solve(1.2, 2.0).profile(60, extent=4), np.linspace(0, 1.2, 20, endpoint=False)
    >>> x, y = np.append(np.sin(arc), arm.r), np.append(np.cos(arc), arm.h)
    >>> bud = fit({"x (nm)": 60 * x, "y (nm)": 60 * y}, kappa="90 pN nm").buds[0]
    >>> round(bud.radius_nm, 2), round(bud.alpha_rad, 3), round(bud.sigma_pN_per_nm, 3)
    (60.0, 1.2, 0.1)
    """
    study = Study(
        kappa=kappa,
        pixel_size=pixel_size,
        unit=unit,
        noise=noise,
        group=group,
        cell_radius=cell_radius,
        offset=offset,
        label=label,
        reach=reach,
        temperature=temperature,
        cap_tension=cap_tension,
    )
    traces = study.reading.read(table, picks)
    if out is None:
        return study.fitted(traces, None, executor, progress).fits
    with journal_of(prepare_table(out, traces.paths)) as journal:
        fits, _, lost = study.fitted(traces, journal, executor, progress)
        fits.to_csv(out)
        if not lost:
            journal.clear()
    return fits

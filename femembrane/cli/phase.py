"""`femembrane phase`."""

from femembrane.cli import options
from femembrane.cli.output import figure, progress, report, table, wrote


def phase(
    case: options.OptionalCase = None,
    radius: options.Radius = None,
    kappa: options.Kappa = None,
    sigma: options.Sigma = None,
    tau: options.Tau = None,
    temperature: options.Temperature = None,
    cap_tension: options.CapTension = None,
    out: options.Folder = None,
    as_json: options.Json = False,
) -> None:
    """Map where buds close and where they stall.

    Writes the boundary in phase.csv, the stalling angles and barriers below it in trapped.csv,
    and phase.png. A case is marked, and adds the same diagram in its own units.

    Example: femembrane phase hiv
    """
    from femembrane.budding.landscape import landscape
    from femembrane.budding.phase import phase_diagram
    from femembrane.files import FORMAT_VERSION, results_folder, write_columns
    from femembrane.lab.verdict.boundary import nearby_boundary, with_lab_units
    from femembrane.viz.plots import phase_plots, style

    values = {"radius": radius, "kappa": kappa, "sigma": sigma, "tau": tau}
    bud = options.optional_case(case, **values, temperature=temperature)
    if bud and cap_tension is not None:
        bud = bud.replace(cap_tension=cap_tension)
    folder = results_folder(out, "phase")
    with progress("Solving") as advance:
        pulled = bud.cap_tension if bud else bool(cap_tension)
        diagram = phase_diagram(cap_tension=pulled, progress=advance)
    tables = {"phase": diagram.boundary_columns(), "trapped": diagram.trapped_columns()}
    data = {"format_version": FORMAT_VERSION, **diagram.to_dict(), "case": None}

    picture = style.new_figure(11, 8)
    axes = picture.subplot_mosaic("RL;AB" if bud else "RR;AB", height_ratios=[3, 2])
    phase_plots.phase(diagram, bud, axes["R"])
    phase_plots.trapped_region(diagram, "alpha_0", axes["A"])
    phase_plots.trapped_region(diagram, "barrier", axes["B"])
    verdict = []
    if bud:
        phase_plots.lab_phase(nearby_boundary(bud), bud, axes["L"])
        tables = {name: with_lab_units(columns, bud) for name, columns in tables.items()}
        found = landscape(bud.sigma_tilde, bud.tau_tilde, bud.cap_tension)
        keys = ("sigma_tilde", "tau_tilde", "tau_tilde_c", "outcome")
        data["case"] = {"inputs": bud.to_dict()} | {key: getattr(found, key) for key in keys}
        verdict = [
            f"{bud.name} is {found.outcome}: at σ̃ = {found.sigma_tilde:.4g} it has "
            f"τ̃ = {found.tau_tilde:.4g} against τ̃_c = {found.tau_tilde_c:.4g}."
        ]
    files = [write_columns(folder / f"{name}.csv", columns) for name, columns in tables.items()]
    files.append(style.save_figure(picture, folder / "phase.png"))

    header = ("σ̃", "τ̃_c", "α_c (rad)", "Peak energy (κ)", "Published τ̃_c")
    decades = zip(*(column[::4] for column in diagram.boundary_columns().values()), strict=True)
    rows = table([header, *(list(map(figure, row)) for row in decades)], indent="  ")
    lead = "A bud completes if τ̃ = Rτ/κ is at least τ̃_c, which depends on σ̃ = R·√(σ/κ):"
    text = "\n\n".join([lead, rows, *verdict, wrote(files)])
    report(data | {"folder": str(folder)}, text, as_json=as_json)

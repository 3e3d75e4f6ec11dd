"""The values that users name, and what kind of quantity each is."""

from femembrane.units.kinds import Kind

# key: (kind, the attribute that holds it in the working unit). Temperature leads: it sets kT.
QUANTITIES: dict[str, tuple[Kind, str]] = {
    "temperature": ("temperature", "temperature_K"),
    "radius": ("length", "radius_nm"),
    "kappa": ("energy", "kappa_kT"),
    "sigma": ("tension", "sigma_pN_per_nm"),
    "tau": ("line_tension", "tau_pN"),
    "gag_concentration": ("area_density", "gag_concentration_per_nm2"),
    "viscosity": ("viscosity", "viscosity_Pa_s"),
    "diffusion_constant": ("diffusion", "diffusion_constant_nm2_per_s"),
    "binding_energy": ("energy", "binding_energy_kT"),
}

# The same for a patch, and for the height at which its pole is held. 1 MPa is 1 pN/nm².
PATCH_QUANTITIES: dict[str, tuple[Kind, str]] = {
    **{key: QUANTITIES[key] for key in ("temperature", "kappa", "sigma", "tau")},
    "coat_radius": ("length", "coat_radius_nm"),
    "coat_area": ("area", "coat_area_nm2"),
    "coat_kappa": ("energy", "coat_kappa_kT"),
    "coat_gaussian": ("energy", "coat_gaussian_kT"),
    "edge_width": ("area", "edge_width_nm2"),
    "pressure": ("pressure", "pressure_MPa"),
    "force": ("force", "force_pN"),
    "frame_radius": ("length", "frame_radius_nm"),
    "height": ("length", "height_nm"),
}

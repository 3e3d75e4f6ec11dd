"""The values that users name, and what kind of quantity each is."""

from femembrane.units.quantities import Kind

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

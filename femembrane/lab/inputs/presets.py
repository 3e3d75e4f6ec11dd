"""The patches that come with femembrane, and the papers that they follow."""

from femembrane.lab.inputs.patch import Patch

PATCH_PRESETS: dict[str, Patch] = {
    patch.name: patch
    for patch in (
        Patch(
            "160 pN nm",
            "0.02 pN/nm",
            coat_radius="50 nm",
            edge_width="125.66 nm^2",
            frame_radius="400 nm",
            name="clathrin",
        ),
        Patch("40 pN nm", "0.05 pN/nm", frame_radius="400 nm", support="hinged", name="tether"),
        Patch("8000 pN nm", "0 pN/nm", pressure="0.5 MPa", support="wall", name="yeast"),
    )
}

PRESET_SOURCES = {
    "clathrin": "The coat that snaps in Hassinger et al., PNAS 114, E1118. They write k(H − C₀)², "
    "so κ = k/2 and the coat's radius is 1/C₀.",
    "tether": "The tether of Derényi, Jülicher and Prost, Phys. Rev. Lett. 88, 238101, in a hinged "
    "frame of 20 tube radii. κ and σ give a tube of radius 20 nm.",
    "yeast": "Endocytosis against turgor, after Ma and Berro, Biophys. J. 120, 1625. The values "
    "are round ones for a stiff coat on a cell wall, and repeat no figure of theirs.",
}

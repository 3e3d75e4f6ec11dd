"""The patches that come with femembrane, and the papers that they follow."""

from femembrane.lab.inputs.patch import Patch

PATCH_PRESETS: dict[str, Patch] = {
    patch.name: patch
    for patch in (
        # The coat that snaps in Hassinger et al., PNAS 114, E1118, with κ = k/2 and a radius 1/C₀.
        Patch(
            "160 pN nm",
            "0.02 pN/nm",
            coat_radius="50 nm",
            edge_width="125.66 nm^2",
            frame_radius="400 nm",
            name="clathrin",
        ),
        # Derényi, Jülicher and Prost, Phys. Rev. Lett. 88, 238101, in a frame of 20 tube radii.
        Patch("40 pN nm", "0.05 pN/nm", frame_radius="400 nm", support="hinged", name="tether"),
        # Round values for Ma and Berro, Biophys. J. 120, 1625. They repeat no figure of theirs.
        Patch("8000 pN nm", "0 pN/nm", pressure="0.5 MPa", support="wall", name="yeast"),
    )
}

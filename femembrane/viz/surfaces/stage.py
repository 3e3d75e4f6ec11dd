"""Draw the scene on standard input, into the file that is named or else in a window."""

import math
import pickle
import sys
from pathlib import Path

import numpy as np
import pyvista
from PIL import Image

from femembrane.cap.shape import Shape
from femembrane.cap.solve import solve
from femembrane.errors import ConvergenceError
from femembrane.viz.surfaces.scene import Scene
from femembrane.viz.surfaces.surface import VIEW, surface

_CAP, _MEMBRANE, _CUT = "#E69F00", "#8CC8EC", "#003B5C"
_FRAME_MILLISECONDS = 80
_ELEVATION = math.radians(16)


class Stage:
    """A plotter in which the membrane's outer circle stays put while the bud rises."""

    def __init__(self, scene: Scene, *, window: bool) -> None:
        self.scene = scene
        self.extent = scene.extent or (VIEW if window else None)
        self.plotter = pyvista.Plotter(
            off_screen=not window, window_size=list(scene.size), title="femembrane"
        )
        self.plotter.set_background("white")
        if not window:
            self.plotter.enable_anti_aliasing("ssaa")

    def mesh(self, shape: Shape) -> pyvista.PolyData:
        scene = self.scene
        mesh = surface(shape, case=scene.case, extent=self.extent, resolution=scene.resolution)
        return mesh.translate((0, 0, -mesh.points[-1, 2]))

    def aim(self, shapes: list[Shape]) -> None:
        """Place the camera so that each of these shapes fits."""
        _, width, _, _, _, height = np.max([self.mesh(shape).bounds for shape in shapes], axis=0)
        elevation = _ELEVATION / 2 if self.scene.cutaway else _ELEVATION
        centre, dip = np.array([0, 0, 0.42 * height]), width * math.sin(elevation)
        toward = np.array([0, -math.cos(elevation), math.sin(elevation)])
        eye = centre + 8 * (width + height) * toward
        self.plotter.camera_position = pyvista.CameraPosition(eye, tuple(centre), (0, 0, 1))
        self.plotter.camera.enable_parallel_projection()
        aspect = self.scene.size[0] / self.scene.size[1]
        self.plotter.camera.parallel_scale = 1.08 * max(width / aspect, 0.6 * height + dip)

    def put(self, shape: Shape) -> None:
        """Show a shape in place of the last."""
        mesh = self.mesh(shape)
        unit, span = mesh.field_data["length_unit"][0], 2 * mesh.bounds[1]
        if self.scene.cutaway:
            mesh = mesh.clip("y", (0, 0, 0), invert=False)
            edge = mesh.extract_feature_edges(feature_edges=False, manifold_edges=False)
            self.plotter.add_mesh(edge, color=_CUT, line_width=3, name="cut", render=False)
        self.plotter.add_mesh(
            mesh,
            scalars="region",
            cmap=[_CAP, _MEMBRANE],
            clim=(0, 1),
            show_scalar_bar=False,
            smooth_shading=True,
            ambient=0.25,
            specular=0.25,
            specular_power=20,
            name="bud",
            render=False,
        )
        # VTK's own font has no Greek.
        caption = f"cap angle {math.degrees(shape.alpha):.4g}°, membrane {span:.3g} {unit} across"
        size = self.scene.size[0] // 70
        self.plotter.add_text(caption, (15, 10), size, "black", name="caption", render=False)
        self.plotter.reset_camera_clipping_range()

    def write(self, path: Path) -> None:
        """Save the first shape as a picture, or all of them as an animation."""
        self.aim(list(self.scene.shapes))
        frames = []
        for shape in self.scene.shapes:
            self.put(shape)
            self.plotter.render()
            pixels = np.asarray(self.plotter.screenshot(return_img=True))
            if np.ptp(pixels) == 0:
                sys.exit("the picture came out blank")
            frames.append(Image.fromarray(pixels))
        if path.suffix == ".gif":
            frames[0].save(
                path, save_all=True, append_images=frames[1:], duration=_FRAME_MILLISECONDS, loop=0
            )
        else:
            frames[0].save(path)

    def interact(self) -> None:
        """Open the window."""
        first = self.scene.shapes[0]

        def slide(degrees: float) -> None:
            try:
                self.put(solve(math.radians(degrees), first.sigma_tilde))
            except ConvergenceError as error:
                self.plotter.add_text(ascii(str(error)), (15, 10), 8, "red", name="caption")

        self.aim([solve(alpha, first.sigma_tilde) for alpha in (1.8, 2.2, 2.6)])
        self.plotter.add_slider_widget(
            slide,
            (0, 180),
            math.degrees(first.alpha),
            title="cap angle (deg)",
            pointa=(0.25, 0.92),
            pointb=(0.75, 0.92),
            color="black",
            fmt="%.0f",
            style="modern",
            interaction_event="always",
        )
        # With no display, VTK falls back on a window that nobody could see or close.
        if any(kind in type(self.plotter.render_window).__name__ for kind in ("EGL", "OSOpenGL")):
            sys.exit("the display does not answer")
        self.plotter.show()


if __name__ == "__main__":
    stage = Stage(pickle.load(sys.stdin.buffer), window=not sys.argv[1:])
    if sys.argv[1:]:
        stage.write(Path(sys.argv[1]))
    else:
        stage.interact()

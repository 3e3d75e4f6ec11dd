"""What a 3D picture shows, and the process of its own in which it is drawn.

Without OpenGL, VTK may crash its process. Even with it, it prints warnings about the display.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from femembrane.cap.shape import Shape
from femembrane.errors import RenderingError
from femembrane.lab.cases.case import Case

_NO_OPENGL = (
    "This machine cannot draw a 3D picture, as it seems to have no OpenGL. Install EGL or OSMesa "
    "(on Debian: apt install libegl1 libosmesa6), or export a .vtp file and view that elsewhere."
)
_NO_WINDOW = (
    "This machine cannot open a window, as it seems to have no display or no OpenGL. Run this on "
    "a desktop, or export a .png, .gif or .vtp file."
)


@dataclass(frozen=True)
class Scene:
    """Shapes to draw in turn, with the options of `surface`. `cutaway` removes the near half."""

    shapes: tuple[Shape, ...]
    case: Case | None
    extent: float | None
    resolution: int
    cutaway: bool = False
    size: tuple[int, int] = (1200, 800)

    def render(self, suffix: str = ".png") -> bytes:
        """Return a .png of the first shape, or a .gif of them all."""
        with tempfile.TemporaryDirectory() as folder:
            picture = Path(folder) / f"picture{suffix}"
            self._draw([str(picture)], _NO_OPENGL)
            return picture.read_bytes()

    def show(self) -> None:
        """Open a window with a slider for α, and return when it is closed."""
        if sys.platform == "linux" and not os.environ.get("DISPLAY"):
            raise RenderingError(_NO_WINDOW)
        self._draw([], _NO_WINDOW)

    def _draw(self, arguments: list[str], advice: str) -> None:
        done = subprocess.run(
            [sys.executable, "-P", "-m", "femembrane.viz.surfaces.stage", *arguments],
            input=pickle.dumps(self),
            capture_output=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        if done.returncode:
            last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            crashed = done.returncode != 1
            raise RenderingError(advice if crashed else f"{advice} The cause: {last[:300]}")

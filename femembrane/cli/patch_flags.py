"""Kept until every command takes `options.with_flags`."""

from typing import Annotated

from femembrane.cli.options import PatchSource, Tolerance, flag, with_flags
from femembrane.units.parameters import PATCH

__all__ = ["Height", "PatchSource", "Tolerance", "with_patch_flags"]

Height = Annotated[str | None, flag("height")]
with_patch_flags = with_flags(*PATCH)

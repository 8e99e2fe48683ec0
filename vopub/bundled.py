"""Find the descriptors and templates that ship with vopub."""

from pathlib import Path
from typing import Literal


def bundled_folder(name: Literal["resdescriptors", "templates"]) -> Path:
    """The folder inside an installed package, or beside the package in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name

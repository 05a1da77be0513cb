"""Where the top-level folders are: inside a package in the wheel, or at the top of a checkout."""

from pathlib import Path


def bundled(package: Path) -> Path:
    return package / "_bundled" if (package / "_bundled").is_dir() else package.parent


DATA = bundled(Path(__file__).resolve().parent) / "data"

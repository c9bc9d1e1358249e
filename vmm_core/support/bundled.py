"""Find the files that come with vmm."""

from pathlib import Path

from vmm_core.support.errors import InputError, hint

_PACKAGE = Path(__file__).resolve().parents[1]
# An installed package carries config/ and msg/ inside; a checkout has them beside it.
SHARE = _PACKAGE / "share" if (_PACKAGE / "share").is_dir() else _PACKAGE.parent


def bundled(kind: str) -> dict[str, Path]:
    """The bundled files of one kind (a folder of config/, such as "vehicles"), by name."""
    return {path.stem: path for path in sorted((SHARE / "config" / kind).glob("*.yaml"))}


def find(kind: str, name: str | Path, folder: Path = Path()) -> Path:
    """A file by its path, relative to `folder`, or by its bundled name."""
    known = bundled(kind)
    try:
        path = folder / Path(name).expanduser()
        if path.is_file():
            return path
    except (OSError, RuntimeError, ValueError):
        pass  # Too long or otherwise no path at all.
    if str(name) in known:
        return known[str(name)]
    raise InputError(f"{name} is neither a file nor one of the bundled {kind}. {hint(name, known, 'Bundled')}")

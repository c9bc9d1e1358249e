"""A folder of C99, with a Makefile, two example programs and a page that says what it needs."""

import platform
from collections.abc import Mapping
from pathlib import Path

from vmm_core.onboard.allocation.least_squares import MOST_ITERATIONS
from vmm_core.onboard.export.daqp_files import DAQP_VERSION
from vmm_core.onboard.export.literals import filled
from vmm_core.onboard.export.sources import Sources
from vmm_core.onboard.jackknife_predictor.block import JackknifePredictor
from vmm_core.support.errors import InputError
from vmm_core.support.output import starts_with_mark, whole

_MARK = "`vmm export`"
_USAGE = """```console
make
./example
./replay < drive.csv > commands.csv
```

In your own program, link `libvmm.a`, DAQP and the maths library."""
_AS_A_LIBRARY = f"""as a library for {platform.system()} on {platform.machine()}.
To have it as source, export with `--daqp-source` and a checkout of that version from github.com/darnstrom/daqp."""


def check_replaceable(folder: Path) -> None:
    """A folder may be new, empty, or an earlier export."""
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return
    if not all(starts_with_mark(folder / name, _MARK) for name in ("vmm.h", "Makefile", "README.md")):
        raise InputError(f"--out {folder} holds something that is no export. Name a new or an empty folder.")


def write_c_folder(folder: Path, sources: Sources, daqp: Mapping[str, bytes]) -> list[Path]:
    """The blocks of an earlier export go. Other files in the folder stay as they are."""
    files = sources.files()
    texts = {
        "Makefile": filled("Makefile", sources=_c_files(files), daqp_sources=_c_files(daqp), title=sources.title),
        "README.md": readme(sources, daqp, _USAGE),
        **{f"examples/{name}": filled(name) for name in ("example.c", "replay.c")},
    }
    files |= {name: text.encode() for name, text in texts.items()} | dict(daqp)
    for name, data in files.items():
        with whole(folder / name) as draft:
            draft.write_bytes(data)
    for path in folder.glob("vmm_*.c"):
        if path.name not in files and starts_with_mark(path, _MARK):
            path.unlink()
    return [folder / name for name in files]


def readme(sources: Sources, daqp: Mapping[str, bytes], usage: str) -> str:
    steps = [block.most_steps for _, block in sources.blocks if isinstance(block, JackknifePredictor)]
    return filled(
        "README.md",
        title=sources.title,
        usage=usage,
        **{name: f"{size:,}" for name, size in sources.footprint._asdict().items()},
        problems=sum("allocator" in node.name for node, _ in sources.blocks),
        iterations=MOST_ITERATIONS,
        prediction=f"two fans of 16 runs, of at most {steps[0]} steps each, at every fifth tick" if steps else "none",
        daqp_version=DAQP_VERSION,
        daqp_form="as source." if _c_files(daqp) else _AS_A_LIBRARY,
    )


def _c_files(files: Mapping[str, object]) -> str:
    return " ".join(name for name in files if name.endswith(".c"))

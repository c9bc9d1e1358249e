"""Keep outputs off inputs."""

from pathlib import Path

from vmm_core.files.errors import InputError


def refuse_to_overwrite(output: Path, *inputs: Path | str) -> None:
    """Refuses an output that is an input, holds one, or lies in a folder that is one."""
    target = output.expanduser().resolve()
    for each in (Path(each).expanduser() for each in inputs if each):
        source = each.resolve().parent if each.name == "metadata.yaml" else each.resolve()
        same = source.exists() and target.exists() and source.samefile(target)
        if source.exists() and (same or source.is_relative_to(target) or target.is_relative_to(source)):
            raise InputError(f"Writing {output} would change the input {each}. Choose another place.")

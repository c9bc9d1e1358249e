"""Read a study file, and refuse it before any run if it is too large or a run could not start."""

from pathlib import Path

from vmm_core.analysis.sweep import kinds
from vmm_core.analysis.sweep.study import Results, StudyFile
from vmm_core.support import catalogue, document
from vmm_core.support.document import Document, Origin, Overrides
from vmm_core.support.errors import BadValueError, InputError

# These hold keys that have dots of their own, so `--set grid.road.friction=...` is one key of `grid`.
_HOLDERS = ("set.", "grid.", "random.draw.")


def check_study(name: str | Path, overrides: Overrides | None = None) -> StudyFile:
    """The study, once it and the configuration of each of its runs have proved valid."""
    study, source = _read(name, overrides or {})
    with source.located():
        study.check(source)
    return study


def run_study(
    name: str | Path, overrides: Overrides | None = None, scheduler: str | None = None
) -> tuple[StudyFile, Results]:
    study, source = _read(name, overrides or {})
    with source.located():
        return study, study.run(source, scheduler)


def _read(name: str | Path, overrides: Overrides) -> tuple[StudyFile, Document]:
    source = document.load("studies", name)
    kind = str(overrides.get("kind", source.data.get("kind", "closed-loop")))
    try:
        study_class = catalogue.modules(kinds, kind)[kind].Study
    except InputError as error:
        raise InputError(f"{source.origin(('kind',)).label}: kind {error}") from None
    with source.located():
        for key, value in overrides.items():
            _override(source, f"set.{key}" if study_class.passes_on(key) else key, value)
    study = source.read(study_class)
    if study.count() > study.MOST_RUNS:
        raise InputError(
            f"{name} asks for {study.count():,} runs, and the limit for a study of kind {kind} is {study.MOST_RUNS:,}. "
            "Vary fewer values, or split it."
        )
    return study, source


def _override(source: Document, key: str, value: object) -> None:
    prefix = next((each for each in _HOLDERS if key.startswith(each)), None)
    if prefix is None:
        source.override(key, value)
        return
    holder, path = source.data, (*prefix.split(".")[:-1], key.removeprefix(prefix))
    for depth, part in enumerate(path[:-1], start=1):
        if not isinstance(holder := holder.setdefault(part, {}), dict):
            raise BadValueError(path[:depth], "should be keys and values.")
    holder[path[-1]] = value
    source.origins = {at: origin for at, origin in source.origins.items() if at[: len(path)] != path}
    source.origins[path] = Origin(f"--set {key}", Path())

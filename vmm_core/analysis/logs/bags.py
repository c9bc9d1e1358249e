"""The messages of a bag: ROS 1 or rosbag2, a folder or a bare file, split or compressed."""

import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vmm_core.analysis.logs import bag_storage
from vmm_core.analysis.logs.bag_storage import MCAP, ROS1, SQLITE, ZSTD, DamageError, Record, Topic, zstd
from vmm_core.analysis.logs.definitions import message_reader
from vmm_core.analysis.logs.findings import Findings
from vmm_core.model.messages import CONFIGURATION_TOPIC
from vmm_core.support.errors import InputError
from vmm_core.support.output import scratch_folder

READERS = {MCAP: bag_storage.mcap_records, SQLITE: bag_storage.sqlite_records, ROS1: bag_storage.ros1_records}
_CONFIGURATION_WITHIN = 200


def start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(16)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


@contextmanager
def unpacked(path: Path, findings: Findings) -> Iterator[Path]:
    """The file itself or, if it is packed by gzip or zstd, a temporary one with all that can be unpacked."""
    start = start_of(path)
    if not start.startswith((ZSTD, b"\x1f\x8b")):
        yield path
        return
    with scratch_folder() as folder:
        copy = folder / (path.stem or "log")
        with (zstd if start.startswith(ZSTD) else gzip).open(path) as packed, copy.open("wb") as file:
            try:
                while data := packed.read1(1 << 16):
                    file.write(data)
            except EOFError:
                findings.cut_off()
            except (zlib.error, gzip.BadGzipFile, zstd.ZstdError) as error:
                findings.note(f"{path.name} can be unpacked only in part: {error}.")
            except OSError as error:
                raise InputError(f"{path} cannot be unpacked in {folder}: {error.strerror}.") from None
        yield copy


def bag_files(path: Path) -> list[Path]:
    """A folder's metadata.yaml is written last, and so is not relied on. A run's folder stands for its bag."""
    if path.name == "metadata.yaml":
        path = path.parent
    if not path.is_dir():
        return [path]
    files = [each for each in path.iterdir() if re.search(r"\.(mcap|db3|bag|bag\.active)(\.zstd|\.gz)?$", each.name)]
    files = [each for each in files if each.suffix not in (".zstd", ".gz") or each.with_suffix("") not in files]
    if not files and (path / "bag").is_dir():
        return bag_files(path / "bag")
    if not files:
        raise InputError(f"{path} is a folder with no bag in it: expected files that end in .mcap, .db3 or .bag.")
    return sorted(files, key=lambda each: re.sub(r"\d+", lambda digits: digits[0].zfill(20), each.name))


def bag_records(path: Path, findings: Findings) -> Iterator[Record]:
    for file in bag_files(path):
        with unpacked(file, findings) as plain:
            start = start_of(plain)
            if reader := next((reader for magic, reader in READERS.items() if start.startswith(magic)), None):
                yield from reader(plain, findings)
            else:
                findings.note(f"{file.name} is empty or damaged from its start, and was left out.")


def recorded_configuration(path: Path) -> str | None:
    """What made a bag of vmm's. None for any other log."""
    if not (path.is_dir() or path.name == "metadata.yaml" or start_of(path).startswith((MCAP, SQLITE, ZSTD))):
        return None
    for _, (topic, _, data) in zip(range(_CONFIGURATION_WITHIN), bag_records(path, Findings()), strict=False):
        if is_configuration(topic) and callable(read := message_reader(topic)):
            try:
                return str(read(data).data)
            except DamageError:
                return None
    return None


def is_configuration(topic: Topic) -> bool:
    return topic.type == "std_msgs/msg/String" and topic.name.rpartition("/")[2] == CONFIGURATION_TOPIC

"""Vector's binary CAN logs."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, Findings
from vmm_core.analysis.logs.samples import BusFrame
from vmm_core.onboard.can.frames import Frame


def blf_frames(path: Path, findings: Findings) -> Iterator[BusFrame]:
    import can
    from can.io.blf import BLFParseError

    with path.open("rb") as file:
        size = path.stat().st_size
        try:
            reader = can.BLFReader(file)
            if reader.file_size > size or not reader.object_count:  # These are written on closing.
                findings.cut_off()
            for message in reader:
                if not (message.is_error_frame or message.is_remote_frame):
                    bus = (can.util.channel2int(message.channel) or 0) + 1  # The file counts from 1, python-can from 0.
                    data = bytes(message.data)
                    yield str(bus), Frame(message.timestamp, message.arbitration_id, message.is_extended_id, data)
        except (struct.error, BLFParseError, zlib.error, ValueError, MemoryError) as error:
            if isinstance(error, struct.error) and file.tell() >= size:
                findings.cut_off()
            else:
                findings.skip(DAMAGED_RECORDS, f"before byte {file.tell():,}, and all that follows ({error!r})")

"""The checksums of messages that carry commands."""


def checksum(rule: str, identifier: int, data: bytes, counter: int, own_byte: int) -> int:
    """`own_byte` is the one that will hold the result."""
    if rule == "crc8":
        return crc8(data[:own_byte] + data[own_byte + 1 :])
    total = sum(data[:7]) + counter + sum(identifier.to_bytes(4, "little"))
    return ((total >> 4) + total) & 15 if rule == "xbr" else ((total >> 6 & 3) + (total >> 3) + total) & 7


def crc8(data: bytes) -> int:
    """SAE J1850."""
    register = 0xFF
    for byte in data:
        register ^= byte
        for _ in range(8):
            register = (register << 1 ^ 0x1D if register & 0x80 else register << 1) & 0xFF
    return register ^ 0xFF

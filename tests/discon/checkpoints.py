"""Reads and writes the labelled checkpoint, independently of the library."""

import struct

import numpy as np

from rtctrl.core._declare import fields
from rtctrl.discon._layout import record_dtype

_HEADER, _LABEL = struct.Struct("<8s3Q"), struct.Struct("<56s2I")


def read_fields(data):
    """The kind and the bytes of each field, by name."""
    found, at = {}, _HEADER.size
    while at < len(data):
        name, kind, size = _LABEL.unpack_from(data, at)
        at += _LABEL.size + size
        found[name.rstrip(b"\0").decode()] = kind, data[at - size : at]
    return found


def sealed(body):
    checksum = 0xCBF29CE484222325
    for byte in body:
        checksum = (checksum ^ byte) * 0x100000001B3 % 2**64
    return _HEADER.pack(b"rtctrlCP", 2, len(body), checksum) + body


def body_of(found):
    return b"".join(
        _LABEL.pack(name.encode(), kind, len(value)) + value
        for name, (kind, value) in found.items()
    )


def read_record(path, part, record):
    """An array of one element, in the record's compiled layout."""
    found = read_fields(path.read_bytes())
    values = (found[f"{part}.{field.name}"][1] for field in fields(record))
    return np.frombuffer(b"".join(values), record_dtype(record))

"""JSON data as a short text that an address can hold: compressed, in URL-safe Base64."""

import base64
import json
import zlib
from typing import Any


def pack(document: object) -> str:
    packed = zlib.compress(json.dumps(document, separators=(",", ":")).encode())
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def unpack(text: str, most_bytes: int) -> Any:
    """Raises ValueError if the text is damaged, or holds more than `most_bytes`."""
    unpacker = zlib.decompressobj()
    try:
        unpacked = unpacker.decompress(base64.urlsafe_b64decode(text + "=="), most_bytes)
        if not unpacker.eof:
            raise ValueError("It is cut short, or too large.")
        return json.loads(unpacked)
    except (zlib.error, RecursionError) as error:
        raise ValueError from error

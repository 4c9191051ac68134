"""Bytes → clean text."""

import codecs
import re
import unicodedata

from dopt_core.errors import InputError
from dopt_core.notices import Notice

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
_SAMPLE = 4096
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\ufeff\u200b\u200e\u200f\u2060]")
# Normalising sorts a run of accents in quadratic time.
_PILED_ACCENTS = re.compile(r"(?<![^\w\x00-\x7f])[^\w\x00-\x7f]{1001}")
_FENCE = re.compile(r"\A\s*```[^\n]*\n(.*)\n```\s*\Z", re.DOTALL)
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|(?<![\w\x80-\xff])[\x80-\xff]{2}"
)


class NotText(InputError):
    def __init__(self) -> None:
        super().__init__(
            "This is not a table. Use CSV or other text, xlsx, xls, ods, Parquet, .npy, .npz or "
            ".mat."
        )


def decode(data: bytes) -> tuple[str, list[Notice]]:
    """The text, and a note if its encoding had to be guessed."""
    if encoding := _declared_encoding(data):
        try:
            return _checked(data.decode(encoding)), []
        except UnicodeDecodeError:
            raise InputError(
                f"The file begins as {encoding.upper().removesuffix('-SIG')} text but is damaged "
                "or cut short. Save it again as UTF-8."
            ) from None
    try:
        return _checked(data.decode()), []
    except UnicodeDecodeError as error:
        _checked(data[:_SAMPLE].decode("latin-1"))
        _refuse_mixed_encodings(data, error.start)
    encoding = _guess_code_page(data)
    note = Notice(
        f"The file is not UTF-8 and was read as {encoding}. "
        "If names look wrong, save it again as UTF-8."
    )
    return data.decode(encoding, errors="replace"), [note]


def tidy(text: str) -> str:
    """One kind of line end and of accent; no invisible characters, and no code fence."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii() or any(character in text for character in "\x00\x1a\x1b"):
        text = _INVISIBLE.sub("", text)
        if _PILED_ACCENTS.search(text):
            raise InputError("The text has over 1,000 accents or symbols in a row. Remove them.")
        text = unicodedata.normalize("NFC", text)
    return fenced[1] if (fenced := _FENCE.match(text)) else text


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every digit and separator.
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _checked(text: str) -> str:
    sample = text[:_SAMPLE]
    if len(re.findall("[\x00-\x08\x0e-\x19\x1c-\x1f]", sample)) > max(2, len(sample) / 15):
        raise NotText
    return text


def _refuse_mixed_encodings(data: bytes, first_bad_byte: int) -> None:
    text = data.decode(errors="replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", errors="ignore")) - bad
    if good > bad:
        line = data.count(b"\n", 0, first_bad_byte) + 1
        raise InputError(
            f"The file is UTF-8, but line {line} has a character in another encoding. "
            "Retype it and save the file again as UTF-8."
        )


def _guess_code_page(data: bytes) -> str:
    words = b" ".join(dict.fromkeys(re.findall(rb"[^,;\t\r\n]+", data[: 1 << 20])))
    # Western text has lone accents among plain letters. Statistics misjudge so short a sample.
    if not _NOT_WESTERN.search(words):
        return "cp1252"
    from charset_normalizer import from_bytes

    sample = b" ".join(word for word in words.split() if not word.isascii())
    match = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return match.encoding if match else "cp1252"

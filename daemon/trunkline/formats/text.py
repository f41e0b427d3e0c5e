"""The one place that opens and decodes users' text files."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.source import Notes, ignore

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAVE_AS_CSV = "this is a spreadsheet or an archive, not text; save the sheet as CSV, or unpack it"
_SIGNATURES = {
    b"PK\x03\x04": _SAVE_AS_CSV,
    b"\xd0\xcf\x11\xe0": _SAVE_AS_CSV,
    b"\x1f\x8b": "this file is compressed; unpack it with gunzip",
    b"%PDF-": "this is a PDF document, not text; give a plain text file",
}
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,100}encoding=["']([-\w]+)["']""")
_SAMPLE_BYTES = 4096


def read_text(path: Path, *, max_bytes: int, notes: Notes = ignore) -> str:
    """The file's text in NFC, with `\\n` line ends and no byte-order mark."""
    file = str(path)
    text = _decode(_read_bytes(path, max_bytes), file, notes)
    if "\0" in text:
        message = "a NUL byte shows that this is binary, not text; save the file as UTF-8 text"
        raise InputError(message, file, line_at(text, text.index("\0")))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # DOS tools end a file with Ctrl-Z, and joined files have a mark at each joint.
    text = text.removesuffix("\x1a")
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def too_large(file: str, max_bytes: int) -> InputError:
    size = f"{max_bytes / 2**20:g} MiB" if max_bytes >= 2**20 else f"{max_bytes:,} bytes"
    return InputError(
        f"the file is larger than {size}, the limit for its kind; check that it is the right file",
        file,
    )


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    file = str(path)
    try:
        with path.open("rb") as stream:
            if os.fstat(stream.fileno()).st_size > max_bytes:
                raise too_large(file, max_bytes)
            content = stream.read(max_bytes + 1)  # A pipe has no size.
    except (FileNotFoundError, NotADirectoryError):
        raise InputError("no such file; check the name and the folder", file) from None
    except IsADirectoryError:
        raise InputError("this is a folder; name a file in it", file) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", file) from None
    if len(content) > max_bytes:
        raise too_large(file, max_bytes)
    return content


def _decode(content: bytes, file: str, notes: Notes) -> str:
    for signature, message in _SIGNATURES.items():
        if content.startswith(signature):
            raise InputError(message, file)
    encoding = _encoding_of(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(
            encoding if encoding.startswith("utf") else "latin-1", errors="replace"
        )
        raise InputError(
            f"this line is not valid {encoding.upper()} text; save the file as UTF-8",
            file,
            line_at(before, len(before)),
        ) from None
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {encoding}; save the file as UTF-8", file, 1) from None
    if encoding == "cp1252":
        notes(f"{file}: not UTF-8, so read as Windows-1252; save it as UTF-8 if names look wrong")
    return text


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) // 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if content.isascii():
        return "utf-8"
    lenient = content.decode("utf-8", errors="replace")
    invalid = lenient.count("\ufffd") - content.count("\ufffd".encode())
    if not invalid:
        return "utf-8"
    declared = _XML_ENCODING.match(content)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    # Mostly valid UTF-8 is damaged UTF-8: reading it as cp1252 would garble names in silence.
    valid = len(lenient) - len(lenient.encode("ascii", errors="ignore")) - invalid
    return "utf-8" if valid >= invalid else "cp1252"

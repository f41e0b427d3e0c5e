import codecs
from pathlib import Path

import pytest

from trunkline.errors import InputError
from trunkline.formats.text import read_text

TEXT = "from,to\nZürich,Besançon\n"


@pytest.mark.parametrize(
    "content",
    [
        *map(TEXT.encode, ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("ü", "u\u0308").encode(),
        TEXT.encode() + b"\x1a",
    ],
)
def test_every_spelling_gives_the_same_text(tmp_path: Path, content: bytes) -> None:
    (tmp_path / "file").write_bytes(content)
    assert read_text(tmp_path / "file", max_bytes=1000) == TEXT


def test_a_guessed_code_page_is_announced(tmp_path: Path) -> None:
    (tmp_path / "file").write_bytes(TEXT.encode("cp1252"))
    notes: list[str] = []
    read_text(tmp_path / "file", max_bytes=1000, notes=notes.append)
    assert "Windows-1252" in notes[0]


def test_xml_may_declare_its_encoding(tmp_path: Path) -> None:
    text = '<?xml version="1.0" encoding="ISO-8859-2"?><a>Łódź</a>'
    (tmp_path / "file").write_bytes(text.encode("iso-8859-2"))
    assert read_text(tmp_path / "file", max_bytes=1000) == text


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"x" * 101, "larger than 100 bytes"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        (b"some text\nand \0 more", ":2: a NUL byte"),
        (TEXT.encode() + b"\xff", ":3: this line is not valid UTF-8"),
        (TEXT.encode("utf-16")[:-1], ":2: this line is not valid UTF-16"),
    ],
)
def test_refusals(tmp_path: Path, content: bytes, complaint: str) -> None:
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=complaint):
        read_text(tmp_path / "file", max_bytes=100)


@pytest.mark.parametrize(("name", "complaint"), [("absent", "no such file"), (".", "a folder")])
def test_paths_that_are_not_files(tmp_path: Path, name: str, complaint: str) -> None:
    with pytest.raises(InputError, match=complaint):
        read_text(tmp_path / name, max_bytes=100)

"""The little of BER that LDAP's controls, updates and entries need.

ldap3 has no syncrepl, assertions or transactions, and its general codec would take most of the
time of a large read or commit.
"""

INTEGER, STRING, ENUMERATED, SEQUENCE, SET = 0x02, 0x04, 0x0A, 0x30, 0x31
TRUE, FALSE = b"\x01\x01\xff", b"\x01\x01\x00"


def element(tag: int, *parts: bytes) -> bytes:
    content = b"".join(parts)
    if len(content) < 0x80:
        return bytes((tag, len(content))) + content
    return bytes((tag, 0x84)) + len(content).to_bytes(4) + content


def sequence(*parts: bytes) -> bytes:
    return element(SEQUENCE, *parts)


def string(text: str | bytes, tag: int = STRING) -> bytes:
    return element(tag, text.encode(errors="surrogateescape") if isinstance(text, str) else text)


def integer(number: int, tag: int = INTEGER) -> bytes:
    return element(tag, number.to_bytes(number.bit_length() // 8 + 1))


def control(oid: str, value: bytes) -> bytes:
    """Always critical: a server must refuse what it would otherwise ignore."""
    return sequence(string(oid), TRUE, string(value))


def span(data: bytes | bytearray, at: int) -> tuple[int, int]:
    """Where the content of the element at `at` starts and ends."""
    length = data[at + 1]
    if length < 0x80:
        return at + 2, at + 2 + length
    start = at + 2 + length - 0x80
    return start, start + int.from_bytes(data[at + 2 : start])


def split(data: bytes) -> list[tuple[int, bytes]]:
    """The tag and content of each element. Raises ValueError or IndexError if they do not fit."""
    elements, at = [], 0
    while at < len(data):
        start, end = span(data, at)
        elements.append((data[at], data[start:end]))
        at = end
    if at != len(data):
        raise ValueError("an element is cut short")
    return elements


def entry(data: bytes) -> tuple[str, dict[str, list[str]]]:
    """The DN and attributes of a SearchResultEntry. Bytes that are not UTF-8 become surrogates."""
    (_, dn), (_, data) = split(data)
    attributes: dict[str, list[str]] = {}
    at, size = 0, len(data)
    # Short lengths are read in line, since this loop sees every value of every entry.
    while at < size:
        at = at + 2 if data[at + 1] < 0x80 else span(data, at)[0]
        start, at = (at + 2, at + 2 + n) if (n := data[at + 1]) < 0x80 else span(data, at)
        values = attributes[data[start:at].decode()] = []
        at, end = (at + 2, at + 2 + n) if (n := data[at + 1]) < 0x80 else span(data, at)
        while at < end:
            start, at = (at + 2, at + 2 + n) if (n := data[at + 1]) < 0x80 else span(data, at)
            values.append(data[start:at].decode("utf-8", "surrogateescape"))
    if at != size:
        raise ValueError("an attribute is cut short")
    return dn.decode(), attributes

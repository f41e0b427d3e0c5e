"""The `optical` section of a network file."""

from trunkline.formats.document import Item, table_of
from trunkline.formats.fields import Field, Kind, Vocabulary
from trunkline.formats.source import Source
from trunkline.model.network import Optical

MAX_WAVELENGTHS = 1_000

_FIELDS = Vocabulary(
    Field("wavelengths", Kind.NUMBER, "channels lambdas", required=True),
    Field("capacity", Kind.BANDWIDTH, "bandwidth rate speed", required=True),
)


def optical_from(source: Source, section: Item | None) -> Optical | None:
    if section is None or section.null:
        return None
    table = table_of(source, [section], "'optical'", _FIELDS)
    wavelengths, capacity = table.numbers("wavelengths"), table.numbers("capacity")
    table.refuse(
        "wavelengths",
        (wavelengths < 1) | (wavelengths > MAX_WAVELENGTHS) | (wavelengths % 1 != 0),
        f"is not a number of wavelengths; write a whole number from 1 to {MAX_WAVELENGTHS}",
    )
    table.refuse("capacity", capacity < 1, "is under 1 Mbit/s; write one like 10G")
    return Optical(int(wavelengths[0]), float(capacity[0]))

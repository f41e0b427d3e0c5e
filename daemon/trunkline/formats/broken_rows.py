"""Rows that a spreadsheet's error would turn into comments."""

import re

from trunkline.formats.source import Source
from trunkline.model.units import quoted

# In any language most end in ! or ?. A date in too narrow a column is saved as ########.
_BROKEN_ROW = re.compile(
    r'^[ "]*(#[^\s,;|"]{2,12}[!?]|#N/[AD]|#NV|#{4,})[ "]*[,;\t|].*\w', re.MULTILINE
)


def refuse_broken_rows(source: Source, start: int) -> None:
    """For tables in which a lost row would change what the others mean. `start` is an offset."""
    if "#" in source.text and (row := _BROKEN_ROW.search(source.text, start)):
        raise source.error(
            f"{quoted(row[1])} is a spreadsheet's error; mend the cell, or remove the row",
            source.text.count("\n", 0, row.start()) + 1,
        )

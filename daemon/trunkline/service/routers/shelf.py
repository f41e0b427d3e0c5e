"""Where the reconciler remembers what it has put on routers."""

from collections.abc import Mapping

from trunkline.service.journal import Journal
from trunkline.service.store import records

_SHELF = "routers"


class Shelf:
    """Both methods raise StorageError."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal

    def read(self) -> Mapping[str, records.Record]:
        with self._journal.database.reading() as connection:
            return records.read(connection, _SHELF)

    def write(self, changes: Mapping[str, records.Record | None]) -> None:
        with self._journal.recording() as transaction:
            records.write(transaction.connection, _SHELF, changes)

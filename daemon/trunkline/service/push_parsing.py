"""Parses pushed measurements. It imports little, since a large body gets a process of its own."""

import json
import sys
from dataclasses import dataclass

from pydantic import ValidationError

from trunkline.errors import InputError
from trunkline.monitoring.pushed import Columns, Push
from trunkline.service.workers import Notes

_MOST_FAULTS = 5


@dataclass(frozen=True)
class Parsing:
    body: bytes

    def __call__(self, notes: Notes) -> Columns:
        try:
            text = self.body.decode(json.detect_encoding(self.body))
            columns = Columns.of(Push.model_validate_json(text))
        except UnicodeDecodeError:
            raise InputError("the body is not Unicode text; send JSON in UTF-8") from None
        except ValidationError as error:
            faults = (
                f"{'.'.join(str(part)[:80] for part in one['loc']) or 'body'}: {one['msg']}"
                for one in error.errors(include_input=False, include_url=False)[:_MOST_FAULTS]
            )
            raise InputError("; ".join(faults)) from None
        for names, _ in columns.tables.values():
            names[:] = [list(map(sys.intern, column)) for column in names]  # Pickled only once.
        return columns

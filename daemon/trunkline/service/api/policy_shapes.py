"""The shapes of the routes that change the stored rules."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from trunkline.policy.limits import MAX_FILE_BYTES
from trunkline.service.api.shapes import Body, Decision, Name, Page, Paging, Parameters, Shape, Text

_WHICH = "Its `location`. By default, the first."


def _one_line(message: str) -> str:
    if not message.isprintable():
        raise ValueError("a message is one line")
    return message


class File(Shape):
    name: str
    text: str


class StoredFile(File):
    rule_lines: dict[str, int] = Field(description="Where each rule starts, by its name.")


class Store(Shape):
    location: str
    error: str | None = Field(description="Why it cannot be read now.")
    read_only: str | None = Field(description="Why it cannot be changed.")
    version: str = Field(description="Opaque. It differs after any change.")
    notes: list[str]
    unreadable: list[str] = Field(description="What is stored, and left out of the texts.")
    files: list[StoredFile]


class StoreList(Shape):
    items: list[Store]


class Trial(Body):
    store: Name | None = Field(None, description=_WHICH)
    files: dict[Name, Annotated[str, Field(max_length=MAX_FILE_BYTES)] | None] = Field(
        description="Whole texts by name. Null deletes a file, and those left out stay."
    )


class Application(Trial):
    version: Name = Field(description="Of the store, as it was read.")
    message: Annotated[str, Field(max_length=1000), AfterValidator(_one_line)] | None = Field(
        None, description="For the history. By default, a summary of the change."
    )


class Diagnostic(Shape):
    severity: Literal["error", "warning"]
    code: str
    line: int
    column: int
    message: str
    suggestion: str


class PlacedDiagnostic(Diagnostic):
    store: str
    file: str | None = Field(description="Null for what is `unreadable`.")


class Verdict(Shape):
    version: str = Field(description="Of the store, as it was checked.")
    valid: bool = Field(description="No errors, but for those that another store already has.")
    changes: bool = Field(description="Whether the store would differ.")
    refusal: str | None = Field(description="Why even a valid change would be refused.")
    diagnostics: list[PlacedDiagnostic] = Field(description="Errors first, and 1,000 at most.")


class Revision(Shape):
    number: int
    when: datetime
    who: Text
    what: Text


class Applied(Shape):
    revision: Revision
    policy_revision: str | None = Field(
        description="What `status` shows once it is in force. Null while another store is broken."
    )
    decision: Decision


class OfStore(Parameters):
    store: Name | None = Field(None, description=_WHICH)


class HistoryQuery(OfStore, Paging):
    pass


class RevisionPage(Page):
    items: list[Revision]


class RevisionFiles(Shape):
    files: list[File]

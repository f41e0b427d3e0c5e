"""Keeps a lagging replica from taking the rules back in time."""

from typing import NamedTuple

from trunkline.repository.ldap.tree import Tree
from trunkline.repository.ldap.url import Server
from trunkline.repository.store import Groups, Unavailable


class Seen(NamedTuple):
    server: Server
    revision: int
    head_csn: str
    newest_csn: str
    groups: Groups

    @classmethod
    def of(cls, server: Server, tree: Tree, groups: Groups) -> "Seen":
        newest = max([entry.csn for entry in tree.entries.values()])
        return cls(server, tree.revision, tree.head.csn, newest, groups)

    def check_follows(self, before: "Seen") -> None:
        if self.revision < before.revision:
            # A server that was set up anew or restored counts again once it is written to.
            is_behind = self.server != before.server or self.head_csn <= before.newest_csn
        else:
            # Other tools' edits have no revision. On one server, a deletion can lower the newest.
            is_behind = (
                self.revision == before.revision
                and self.server != before.server
                and self.newest_csn < before.newest_csn
                and self.groups != before.groups
            )
        if is_behind:
            raise Unavailable(
                f"its rules (revision {self.revision}) are older than those already seen on "
                f"{before.server} (revision {before.revision}); let it catch up, or after a "
                "restore, apply a change"
            )

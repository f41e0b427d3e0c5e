"""Where policies live. A run without a policy loads nothing of the language or of LDAP."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from trunkline.formats.source import Notes, ignore
from trunkline.policy import Policy
from trunkline.repository.files import is_ldap_url, local_path

if TYPE_CHECKING:
    from trunkline.policy.compiler import Source
    from trunkline.repository.ldap.options import LdapOptions
    from trunkline.repository.store import Repository

__all__ = ["load_policy", "open_repositories", "policy_sources"]


def open_repositories(
    locations: Sequence[str], ldap: "LdapOptions | None" = None
) -> "list[Repository]":
    """A store for each folder, policy file and LDAP URL. Nothing is read or contacted yet.

    A file that several locations hold counts in the first. `ldap` defaults to the environment's.
    """
    stores: list[Repository] = []
    paths: list[Path] = []
    for location in dict.fromkeys(locations):
        if is_ldap_url(location):
            from trunkline.repository.ldap import LdapOptions, open_ldap

            stores.append(open_ldap(location, ldap or LdapOptions.from_environment()))
        else:
            from trunkline.repository.folder.store import Folder

            path = local_path(location)
            stores.append(Folder(path, earlier=tuple(paths)))
            paths.append(path)
    return stores


def policy_sources(locations: Sequence[str], notes: Notes = ignore) -> "list[Source]":
    """What these locations would have enforced, unchecked. Raises InputError."""
    from trunkline.repository.content import enforced_sources

    snapshots = [store.read() for store in open_repositories(locations)]
    for snapshot in snapshots:
        for note in snapshot.notes:
            notes(note)
    return enforced_sources(*snapshots)


def load_policy(locations: Sequence[str], notes: Notes = ignore) -> Policy:
    """The enabled rules of these locations as one policy. Raises InputError."""
    if not locations:
        return Policy()
    from trunkline.policy.compiler import compile_policy

    return compile_policy(policy_sources(locations, notes))

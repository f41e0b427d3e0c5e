"""Policies in an LDAP directory, as the objects of RFC 3703. docs/ldap.md has the layout."""

from trunkline.repository.ldap.options import LdapOptions
from trunkline.repository.store import Repository

__all__ = ["LdapOptions", "open_ldap"]


def open_ldap(url: str, options: LdapOptions) -> Repository:
    """Checks the URL and contacts nobody yet. Raises InputError."""
    from trunkline.repository.ldap.directory import Directory
    from trunkline.repository.ldap.url import parse_url

    return Directory(parse_url(url), options)

"""Backups for the trunks that Protect rules cover. Only plans with such rules load it."""

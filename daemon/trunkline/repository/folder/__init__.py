"""Policies as plain files in a folder. docs/repositories.md has the layout."""

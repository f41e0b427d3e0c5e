"""The web console's files. docs/console.md describes it."""

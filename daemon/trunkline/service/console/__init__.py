"""The web console, and the figures that only it needs. docs/console.md describes it."""

"""What the daemon keeps across restarts: one SQLite database in the state directory."""

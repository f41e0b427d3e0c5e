"""AutoSize in the daemon: its steps become runs, and its sizes are stored with each plan."""

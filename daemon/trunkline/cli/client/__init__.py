"""What the commands that talk to the daemon share. It loads nothing heavy."""

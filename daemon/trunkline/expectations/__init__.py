"""What an author expects of a plan: read against the inputs, then checked against the result."""

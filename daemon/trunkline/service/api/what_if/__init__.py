"""The work behind the routes `what-if` and `failures`."""

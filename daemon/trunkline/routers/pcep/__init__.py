"""A stateful PCE: RFC 5440, 8231, 8281, 8408 and 8664. `server.Pce` is the way in."""

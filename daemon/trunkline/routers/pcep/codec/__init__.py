"""PCEP on the wire. It is pure, and bytes that cannot be read raise `Malformed` alone."""

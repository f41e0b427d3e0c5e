"""The policy language, and the consumers that turn rules into directives."""

"""The policy language, and the consumers that turn rules into directives."""

from trunkline.policy.rules import Policy

__all__ = ["Policy", "parse_policy"]


def parse_policy(text: str, file: str) -> Policy:
    """Raises an InputError that lists every fault. `file` is only used in messages."""
    from trunkline.policy.compiler import compile_policy

    return compile_policy([(text, file)])

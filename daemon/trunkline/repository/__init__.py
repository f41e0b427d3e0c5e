"""Where policies live."""

from collections.abc import Sequence

from trunkline.policy import Policy
from trunkline.repository.files import policy_files, read_policy_file

__all__ = ["load_policy", "policy_files"]


def load_policy(locations: Sequence[str]) -> Policy:
    """The rules of these files and folders as one policy. Raises InputError."""
    files = policy_files(locations)
    if not files:
        return Policy()
    from trunkline.policy.compiler import compile_policy

    return compile_policy((read_policy_file(file), str(file)) for file in files)

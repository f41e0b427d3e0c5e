"""What a policy may not exceed. docs/policy.md states the same numbers."""

MAX_FILE_BYTES = 4 * 2**20
MAX_RULES = 50_000
MAX_STATEMENT_TOKENS = 10_000
MAX_NESTING = 32
MAX_COMPARISONS = 500
MAX_CASES = 1_000
"""The separate cases that a condition's `or` and `not` expand to."""
MAX_PATH_PIECES = 512
MAX_ERRORS = 100
"""Reading stops here: a file with more is rarely a policy at all."""

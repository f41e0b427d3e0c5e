"""How much input the readers take. docs/formats.md states each of these."""

MAX_NETWORK_BYTES = 32 * 2**20
MAX_YAML_BYTES = 8 * 2**20
MAX_TABLE_BYTES = 256 * 2**20

MAX_NODES = 20_000
MAX_LINKS = 200_000
"""Each direction counts."""
MAX_PERIODS = 1_000
MAX_NAME_CHARACTERS = 200

MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_TITLE_ROWS = 50

MAX_DEPTH = 32
MAX_VALUES = 2_000_000
"""In a YAML, JSON, GML or GraphML file. An alias counts as all that it stands for."""

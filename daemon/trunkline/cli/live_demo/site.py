"""The demo's copy of the example site, in which seconds stand for minutes."""

from pathlib import Path

from trunkline.service.config import CONFIG_NAME
from trunkline.service.site import create_site

STEP_S = 2

_CONFIG = f"""\
# The site of `trunkline demo --serve`. It is removed when the demo ends.
network = "network.yaml"
demands = "demands.csv"
policies = ["policies"]
interval = "15min"
keep_plans = 30
keep_decisions = 2000

[monitoring]
interval = "{STEP_S}s"
stale_after = "30s"
"""

_REACTIONS = """\
# This demo's traffic is simulated, and a day of it passes in five minutes.
# So these rules wait for seconds, where those of a real site would wait for minutes.

# Between plans, move traffic off a hot link onto its trunks' other paths.
Rule cool-down: If linkLoad > 85% for 6s then Rebalance

# If that is not enough, plan again for the measured traffic, and tell someone.
Rule still-hot: If linkLoad > 95% for 20s then Redimension, Alert "a link is still hot"

# Give each move time to show in the measurements, and a repaired link time to prove itself.
Rule settle: Set HoldDown 10s
"""

_PROTECTION = """\
# Voice from Frankfurt has backups, which take over as soon as a link fails.
Rule voice-backup: If OA=EF and Ingress=Frankfurt then Protect Link
"""

BOOKINGS = (
    {
        "name": "trading-floor",
        "from": "London",
        "to": "Frankfurt",
        "class": "AF1",
        "profile": "07:00-17:00 4G; 17:00-07:00 500M",
        "protect": "link",
    },
    {"name": "night-backup", "from": "Paris", "to": "Amsterdam", "profile": "22:00-05:00 8G"},
    {
        "name": "evening-video",
        "from": "Zurich",
        "to": "Vienna",
        "profile": "12:00-18:00 1G; 18:00-23:00 3G; 23:00-12:00 200M",
    },
)


def create_demo_site(folder: Path) -> Path:
    """Returns its configuration file."""
    create_site(folder)
    (folder / "policies" / "reactions.policy").write_text(_REACTIONS)
    (folder / "policies" / "protection.policy").write_text(_PROTECTION)
    (config := folder / CONFIG_NAME).write_text(_CONFIG)
    return config

"""`trunkline demo --serve`: the real daemon, measuring a simulated network."""

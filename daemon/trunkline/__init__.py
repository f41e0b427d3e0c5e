"""Policy-driven traffic engineering for MPLS and DiffServ networks."""

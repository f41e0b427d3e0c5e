"""A plan, or the difference between two, as the configuration of Junos, IOS XR and FRR."""

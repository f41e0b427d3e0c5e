"""A network of real Open vSwitch routers in namespaces of its own. See docs/lab.md."""

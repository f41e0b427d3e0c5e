"""Programming routers: what they should hold, the drivers, and configuration export."""

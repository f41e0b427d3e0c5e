"""Bookings in the daemon. They share one lock and one account of capacity with the plan."""

"""Bookings by time of day: one account of capacity, and on-line and off-line routing in it."""

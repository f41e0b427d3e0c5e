"""Runs a traffic series through the scheduler and the controllers, on a virtual clock."""

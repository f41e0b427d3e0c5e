"""Polls interface counters. Only `session` imports pysnmp."""

"""Turns a network, its trunks and directives into LSPs and class shares."""

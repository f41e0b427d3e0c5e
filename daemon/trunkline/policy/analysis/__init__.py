"""What can be said of a policy without planning: conflicts, dead rules, and unknown names."""

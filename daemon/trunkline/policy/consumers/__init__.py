"""Each consumer turns the rules that belong to it into directives for its component."""

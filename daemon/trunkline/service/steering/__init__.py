"""Between runs: takes in measurements, and has the controllers act on them."""

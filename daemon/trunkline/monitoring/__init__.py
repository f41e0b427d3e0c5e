"""Sources of measurements, and what controllers make of them. `monitor.Monitor` is the way in."""

"""Route and resource management between dimensioning runs. Time and measurements are arguments."""

"""Real time: recording what really happened, balancing a cleared day, and settling deviations."""

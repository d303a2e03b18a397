"""The middle layer: where the data comes from, and how it becomes counts."""

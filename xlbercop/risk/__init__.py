"""The summed loss, its measures and their uncertainty, and reinsurance."""

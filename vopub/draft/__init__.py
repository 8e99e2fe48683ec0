"""Draft a descriptor from a ReadMe, or from what a data file says and holds."""

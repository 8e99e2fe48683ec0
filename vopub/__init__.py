"""Publish astronomical catalogues to the Virtual Observatory."""

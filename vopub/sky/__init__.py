"""HEALPix and spherical geometry, on numpy arrays in degrees."""

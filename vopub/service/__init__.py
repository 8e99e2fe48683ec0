"""The HTTP protocols, as thin layers over a site."""

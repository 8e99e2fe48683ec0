"""Asynchronous queries: their records in the site, and the threads that run them."""

"""Engines store tables and run SQL. `interface` says what a site needs of one."""

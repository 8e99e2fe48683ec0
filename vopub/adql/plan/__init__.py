"""The sky plan: read only the cells that a shape can touch, and join positions on cells.

A plan only adds conditions that the query's own conditions imply, and leaves those in place.
"""

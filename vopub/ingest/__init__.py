"""Turn data files into checked Arrow batches."""

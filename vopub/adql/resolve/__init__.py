"""From the syntax tree to the resolved tree: names, types, units and frames."""

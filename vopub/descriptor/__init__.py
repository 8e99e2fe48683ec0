"""The resource descriptor: its model, YAML in and out, units, UCDs and checks."""

"""YAML that is read within limits, and written as a person would."""

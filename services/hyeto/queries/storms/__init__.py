"""Design storms, the NERC method and area reduction."""

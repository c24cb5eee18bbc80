"""The bureau's list of the sites that should report (企业名录)."""

"""Large neighbourhood search (LNS): improves a plan by planning a few of its agents anew."""

"""A comparison's report: its tables, plots, spreadsheet and HTML page."""

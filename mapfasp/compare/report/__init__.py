"""The tables, plots, spreadsheet and page that results become."""

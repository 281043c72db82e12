"""The tables, plots, spreadsheet and page that a comparison's rows become."""

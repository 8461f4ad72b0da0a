"""Figures, tables and the HTML page that present an analysis."""

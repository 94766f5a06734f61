"""Readers of tables: text and workbooks as rows of cells, and what their columns mean."""

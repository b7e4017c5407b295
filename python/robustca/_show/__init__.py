"""Results as tables, and those as text, HTML, CSV and JSON."""

"""Charts as plain geometry, which templates/charts.html draws as inline SVG."""

"""Pictures of answers. Each is defined once, for files, the report and the dashboard."""

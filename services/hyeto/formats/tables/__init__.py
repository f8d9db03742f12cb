"""Text and workbooks to rows and cells."""

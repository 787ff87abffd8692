"""What the page is told, as plain data. The words are the report's."""

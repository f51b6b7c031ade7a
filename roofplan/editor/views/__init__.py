"""What the page is told, as JSON, in the coordinates of the sketch's page."""

"""What the page may do to the site file. No edit names a file, so the page can reach none but the site's own."""

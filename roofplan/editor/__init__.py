"""`roofplan edit`: a page on the user's own machine. It edits the site file and shows what `plan.run` makes of it."""

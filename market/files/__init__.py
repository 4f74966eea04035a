"""Reading users' files, and writing files for them."""

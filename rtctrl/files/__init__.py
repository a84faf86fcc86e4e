"""Reading files as people save them, and writing results so that none is lost."""

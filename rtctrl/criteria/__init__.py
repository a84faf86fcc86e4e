"""One language for pass and fail, shared by runs, verify, stress and the bench."""

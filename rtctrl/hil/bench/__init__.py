"""The plant's side of the bench: pacing, events, the watchdog and the verdict."""

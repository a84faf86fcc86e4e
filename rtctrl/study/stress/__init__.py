"""`rtctrl stress`: a search of imperfect worlds for a failure of the controller."""

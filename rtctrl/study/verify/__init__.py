"""`rtctrl verify`: the design load cases of IEC 61400-1."""

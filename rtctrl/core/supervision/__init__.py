"""What watches the turbine: sensor checks, operating modes and the oscillation guard."""

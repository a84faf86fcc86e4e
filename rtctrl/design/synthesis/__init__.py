"""From a fatigue target to a schedule of speed controllers and tower dampers."""

"""Power adjustment: requests, their limits, and the turbine's end of the farm link."""

"""What the dispatcher infers from the turbines' reports."""
